"""The plots and controls that a step of a lesson shows."""

from louq_app.present.pad import FIGURES
from louq_app.web.pages.explore.pad import Pad
from louq_app.web.pages.plan.page import TABS as PLAN_TABS
from louq_app.web.pages.study.controls import Sliders
from louq_app.web.pages.study.headline import Headline
from louq_app.web.pages.study.page import TABS as STUDY_TABS
from louq_app.web.pages.study.page import WITHIN
from louq_app.web.pages.view import View
from louq_app.web.state.sketch import PARAMETERS
from louq_app.web.visit import Visit
from louq_app.web.widgets.layout import stack
from louq_core.errors import BadInput


class Stage(View):
    """`visit` is a sandbox. `sliders` goes beside the text, and `panel` holds the rest."""

    def __init__(self, visit: Visit, page: str, tab: str | None, show: tuple[str, ...]) -> None:
        super().__init__(visit)
        names = (*FIGURES, *PARAMETERS)
        if unknown := [name for name in show if name not in names]:
            raise BadInput(f'The lesson shows "{unknown[0]}". Choose among {", ".join(names)}.')
        sliders = [name for name in show if name in PARAMETERS]
        self.sliders = []
        if page == "explore":
            figures = [name for name in show if name in FIGURES] or ["cones"]
            self.panel = self.own(Pad(visit, figures, sliders)).panel
            return
        tabs = STUDY_TABS if page == "study" else PLAN_TABS
        first_tab = next(iter(tabs.values()))
        _, make_tab = tabs.get(WITHIN.get(tab or "", tab or ""), first_tab)
        visit.go(page, tab=tab or "")
        self.panel = stack(self.own(Headline(visit)).panel, self.own(make_tab(visit)).panel)
        if sliders:
            self.sliders = [self.own(Sliders(visit, [PARAMETERS[name] for name in sliders])).panel]
