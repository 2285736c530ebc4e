"""The Explore page."""

from louq_app.present.pad import exported, page_tools
from louq_app.present.presets import OPENING
from louq_app.web.lessons import read_lessons
from louq_app.web.pages.explore.pad import Pad
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit


class Page(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        requests = {"learn": self._start_course, "export": self._export}
        self.panel = self.own(Pad(visit, tools=page_tools(OPENING, served=True), requests=requests)).panel

    def _start_course(self) -> None:
        lessons, _ = read_lessons(self.visit.site.lessons)
        self.visit.go("learn", lesson=next(iter(lessons)), step="1")

    def _export(self) -> None:
        self.visit.download("louq-explore.html", exported(self.visit.explore.value, self.look))
