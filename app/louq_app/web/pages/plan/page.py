"""The Next shots page."""

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.web.pages.plan.planner import Planner
from louq_app.web.pages.plan.rehearsal import RehearsalGame
from louq_app.web.pages.plan.results import Results
from louq_app.web.pages.plan.rig import RigLimits
from louq_app.web.pages.study.files import Files
from louq_app.web.pages.study.headline import Headline
from louq_app.web.pages.tabs import Tab, Tabs
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row, stack

TABS: dict[str, Tab] = {
    "plan": ("Plan a batch", Planner),
    "results": ("Record results", Results),
    "rig": ("What the rig can do", RigLimits),
    "rehearsal": ("Rehearsal", RehearsalGame),
}


class Page(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        files = self.own(Files(visit))
        headline = self.own(Headline(visit))
        tabs = self.own(Tabs(visit, "plan", TABS))
        assumed = Html(css_classes=["card"])
        self.keys = files.keys
        side = stack(files.panel, assumed, style="side last-when-narrow")
        self.panel = row(side, stack(headline.panel, tabs.panel, style="wide"), style="top")

        def show_assumptions() -> None:
            assumed.html = part("text", words.assumptions(visit.study.value), "muted", "Assumed")

        def show_study() -> None:
            # A rehearsal has numbers of its own, which the study's would only confuse.
            side.visible = headline.panel.visible = visit.place("plan").get("tab") != "rehearsal"

        self.watch(visit.study, "value", show_assumptions)
        self.watch(visit, "places", show_study)
