"""The Study page."""

from louq_app.web.pages.study.band import ThresholdCurve
from louq_app.web.pages.study.controls import Controls
from louq_app.web.pages.study.curves import Sensitivity
from louq_app.web.pages.study.data import Data
from louq_app.web.pages.study.files import Files
from louq_app.web.pages.study.headline import Headline
from louq_app.web.pages.study.importer import Importer
from louq_app.web.pages.study.knowledge.view import ASIDES, KEY, Knowledge
from louq_app.web.pages.study.relevance import Relevance
from louq_app.web.pages.study.search import SearchTraces
from louq_app.web.pages.study.worst import WorstCase
from louq_app.web.pages.tabs import Tab, Tabs
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.layout import row, set_class, stack

TABS: dict[str, Tab] = {
    "worst": ("Worst case", WorstCase),
    KEY: ("What we know", Knowledge),
    "data": ("Data", Data),
    "curve": ("Threshold curve", ThresholdCurve),
    "search": ("Search traces", SearchTraces),
    "matters": ("What matters", Relevance),
    "sensitivity": ("Sensitivity", Sensitivity),
}
WITHIN = dict.fromkeys(ASIDES, KEY)


class Page(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        if visit.importing:
            self.panel = self.own(Importer(visit, visit.importing)).panel
            self.watch(visit.study, "value", self._lead_to_the_facts, now=False)
            return
        files = self.own(Files(visit))
        self.keys = files.keys
        self._headline = self.own(Headline(visit)).panel
        main = stack(self._headline, self.own(Tabs(visit, "study", TABS, WITHIN)).panel, style="wide")
        self.panel = row(
            stack(files.panel, self.own(Controls(visit)).panel, style="side last-when-narrow"), main, style="top"
        )
        self.watch(visit, "places", self._pin_headline)

    def _pin_headline(self) -> None:
        """The list of facts is long, and an edit far down it may need the headline's remedies."""
        set_class(self._headline, "pinned", self.visit.place("study").get("tab") in (KEY, *ASIDES))

    def _lead_to_the_facts(self) -> None:
        """A table alone bounds nothing, so its next step is to say what else is known."""
        if self.visit.study.value.problem.mean is None:
            self.visit.go("study", tab=KEY)
