"""The stage of a step whose link leads to Study or to Next shots."""

from collections.abc import Callable
from dataclasses import replace

from louq_app.present.drawings import shots
from louq_app.web import links
from louq_app.web.lessons import Setup, Step, check_names
from louq_app.web.pages.learn.decision import SWITCHES, Firing, Plates
from louq_app.web.pages.learn.exhibit import Exhibit
from louq_app.web.pages.learn.impact import Impact, Shots
from louq_app.web.pages.learn.numbers import PlainHeadline
from louq_app.web.pages.learn.searching import Searching
from louq_app.web.pages.plan.page import TABS as PLAN_TABS
from louq_app.web.pages.study.controls import Sliders
from louq_app.web.pages.study.headline import Headline
from louq_app.web.pages.study.page import TABS as STUDY_TABS
from louq_app.web.pages.study.page import WITHIN
from louq_app.web.pages.view import View
from louq_app.web.state.sketch import PARAMETERS
from louq_app.web.state.study_link import study_from
from louq_app.web.visit import Visit
from louq_app.web.widgets.layout import stack
from louq_core.files.study_file import example
from louq_core.study.study import Study

_EXHIBITS: dict[str, type[Exhibit]] = {
    "impact": Impact,
    "shots": Shots,
    "search": Searching,
    "plates": Plates,
    "firing": Firing,
}
# A step may name Explore's figures here too, to no effect.
_PASSED_OVER = ("cones", "landscape", "one_more")
_USUAL_LAYERS = ("headline", "points", "threshold", "mean", "band", "can_fail", "worst_case")
LAYERS = ("headline", *shots.LAYERS, *SWITCHES, "truth")


class StudyStage(View):
    """It shows the figures that the step names, or else the link's tab. `sliders` goes beside the text."""

    def __init__(self, visit: Visit, step: Step, on_done: Callable[[], None]) -> None:
        super().__init__(visit)
        check_names(step.after, [*_EXHIBITS, *PARAMETERS], LAYERS, passed_over=_PASSED_OVER)
        self._step, self._on_done = step, on_done
        link = links.Link(step.before.link)
        start, self._goal = _study_at(link), _study_at(links.Link(step.after.link))
        self._has_move = self._goal != start
        visit.study.change(start)
        visit.study.warn_of_mean(link.warnings)
        visit.go(step.before.page, tab=link.values.get("tab", ""))

        parameters = [PARAMETERS[name] for name in step.after.show if name in PARAMETERS]
        self.sliders = [self.own(Sliders(visit, parameters)).panel] if parameters else []
        self._exhibits: dict[str, Exhibit] = {}
        is_guided = any(name in _EXHIBITS for name in step.after.show)
        self._headline = self.own(PlainHeadline(visit) if is_guided else Headline(visit)).panel
        self.panel = stack(self._headline, style="flush")
        if not is_guided:
            tabs = STUDY_TABS if step.before.page == "study" else PLAN_TABS
            tab = link.values.get("tab", "")
            _, make_tab = tabs.get(WITHIN.get(tab, tab), next(iter(tabs.values())))
            self.panel.append(self.own(make_tab(visit)).panel)
        self._display(step.before)
        self.watch(visit.study, "value moving", self._check, now=False)

    def perform(self) -> bool:
        if self._has_move or not self._step.texts.task:
            return False
        return any(exhibit.perform() for exhibit in self._exhibits.values())

    def reveal(self) -> None:
        if self._has_move:
            self.visit.study.change(self._goal)
        self._display(self._step.after)

    def _display(self, setup: Setup) -> None:
        layers = _USUAL_LAYERS if setup.layers is None else setup.layers
        self._headline.visible = "headline" in layers
        if self._step.after.bars:
            layers = (*layers, "bars")  # a figure leaves room for them
        for name in setup.show:
            if name in self._exhibits:
                self._exhibits[name].display(layers)
            elif name in _EXHIBITS:
                self._exhibits[name] = self.own(_EXHIBITS[name](self.visit, layers, self._exhibit_done))
                self.panel.append(self._exhibits[name].panel)

    def _exhibit_done(self) -> None:
        if not self._has_move:
            self._on_done()

    def _check(self) -> None:
        """The reader may have left out more rows than were asked for."""
        study = self.visit.study.value
        if self._has_move and replace(study, exclude=study.exclude & self._goal.exclude) == self._goal:
            self._on_done()


def _study_at(link: links.Link) -> Study:
    study = study_from(link, example("sphir"))
    link.raise_fault()
    return study
