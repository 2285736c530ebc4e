"""What stands beside a lesson's text."""

from collections.abc import Callable

from louq_app.web import links
from louq_app.web.lessons import Step
from louq_app.web.pages.learn.explore_stage import ExploreStage
from louq_app.web.pages.learn.numbers import Bars
from louq_app.web.pages.learn.study_stage import StudyStage
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.layout import stack


class Stage(View):
    """`visit` is a sandbox. `on_done` is called when the reader has done the step's task."""

    def __init__(self, visit: Visit, on_done: Callable[[], None]) -> None:
        super().__init__(visit)
        self._on_done = on_done
        self._present: ExploreStage | StudyStage | None = None
        self.bars, self.sliders, self._room = self.own(Bars(visit)), stack(style="flush"), stack(style="flush")
        self.panel = stack(self._room, self.bars.panel, style="wide flush")
        self._on_close.append(self._close_present)

    def begin(self, step: Step) -> None:
        self.bars.display(())
        if step.before.page == "explore" and isinstance(self._present, ExploreStage):
            self._present.begin(step)
            return
        self._close_present()
        self._room[:], self.sliders[:] = [], []
        link = links.Link(step.before.link)
        page = link.choice("page", ("explore", "study", "plan"), "explore")
        link.raise_fault()
        if page == "explore":
            self._present = ExploreStage(self.visit, step, self._on_done)
        else:
            self._present = StudyStage(self.visit, step, self._on_done)
            self.sliders[:] = self._present.sliders
        self._room[:] = [self._present.panel]

    def perform(self) -> bool:
        """Begin a figure's own task for the reader. False if there is none."""
        return isinstance(self._present, StudyStage) and self._present.perform()

    def reveal(self) -> None:
        """Make the step's move, and add what waited for the answer."""
        if self._present:
            self._present.reveal()

    def _close_present(self) -> None:
        if self._present:
            self._present.close()
        self._present = None
