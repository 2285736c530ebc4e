"""The other bounds, and the diameters behind McDiarmid's."""

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.plots import charts
from louq_app.present.tables import Sheet
from louq_app.web.jobs import tasks
from louq_app.web.pages.tabs import Analysis
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, stack
from louq_app.web.widgets.table import TableView
from louq_core.bounds.bracket import Bound
from louq_core.study.study import Study


class Comparison(Analysis):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._uses, self._sizes = Html(), TableView("Diameters", visit.download)
        self._frame = Frame("Valid bounds, from loose to tight", None, self._uses, height="half")
        self._found: tasks.Comparisons | None = None
        self.follow(row(self._frame.panel, stack(self._sizes.panel, style="card grow"), style="top"))
        self.watch(self.store, "solved", self._show_final, now=False)

    def start(self, study: Study, result: Bound) -> None:
        def done(found: tasks.Comparisons | None) -> None:
            self._found = found
            self._show_final()

        self._found = None
        self.work.run("Computing the other bounds", tasks.comparisons, study.problem, done=done)

    def _show_final(self) -> None:
        """The chart waits for the headline's last number, so that a screen never has two."""
        study, latest, found = self.store.value, self.store.current, self._found
        if not (found and latest and latest.bound and study == self._subject):
            return
        if not latest.final:
            self.work.status = "The other bounds appear once the bracket above has stopped narrowing."
            self._content.visible = False
            return
        self._sizes.show(Sheet(["quantity", "value"], words.sizes(study, found.sizes)))
        self._frame.show(charts.other_bounds(self.look, found.bounds, latest.bound.proved, study.question.acceptable))
        self._uses.html = part("terms", words.other_bound_terms(found.bounds))
        self.work.status = ""
        self._content.visible = True
        self.fresh()
