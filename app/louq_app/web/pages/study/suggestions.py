"""Suggested slopes and tolerance for a study, with the reasons and the warnings."""

from collections.abc import Callable
from dataclasses import replace

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.plots import charts
from louq_app.present.tables import advice_sheet
from louq_app.web import links
from louq_app.web.jobs import tasks
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, set_class, stack, text
from louq_core.analysis.constants import SAFETY_FACTOR, Advice, advise
from louq_core.analysis.directions import direction_of
from louq_core.study.draft import with_fit
from louq_core.study.study import Study

_ACCEPT = "Accept the suggestions"
_WHAT = "A slope is how fast the response can change as one input changes. The tolerance is the scatter on top of that."


class Suggestions(View):
    """`on_accept` gets the study that was last given to `show`, with the suggestions in it."""

    def __init__(self, visit: Visit, title: str, on_accept: Callable[[Study], object]) -> None:
        super().__init__(visit)
        self._work = self.slot()
        self._study: Study | None = None
        self._advice: Advice | None = None
        self._tolerance = self.entry("Tolerance", action=lambda _: self._advise(), hint="the least", style="small")
        self._factor = self.entry("Safety factor", f"{SAFETY_FACTOR:g}", lambda _: self._advise(), "small")
        self._fit = self.select(
            "Slopes with the",
            {"least gap size": "least-gap", "least sum": "least-sum"},
            "least-gap",
            lambda _: self._draw(),
            "field",
        )
        self._on_accept = on_accept
        self._buttons = self.buttons({_ACCEPT: self._accept}, _ACCEPT)
        self._table, self._reasons = Html(), Html()
        self._frame = Frame("More tolerance allows gentler slopes", height="half")
        self._results = row(stack(self._table, self._reasons, style="wide"), self._frame.panel, style="top")
        controls = row(self._tolerance, self._factor, self._fit, self._buttons, self.activity(self._work))
        self.panel = stack(
            text(_WHAT, style="muted", title=title),
            controls,
            self._results,
            text(words.FIT_IS_ASSUMPTION, style="callout"),
            style="card",
        )

    def show(self, study: Study | None) -> None:
        old, self._study = self._study, study
        if not (old and study and _data_of(old) == _data_of(study)):
            self.guard(self._advise)()

    def _advise(self) -> None:
        self._advice = None
        self._work.clear()
        self._draw()
        tolerance = links.number(self._tolerance.value) if self._tolerance.value.strip() else None
        factor = links.number(self._factor.value)

        def done(advice: Advice) -> None:
            self._advice = advice
            self._draw()
            if self._study:
                self._frame.show(
                    charts.trade_off(self.look, self._study, advice.trade_off, advice.fits["least-sum"].tolerance)
                )

        if self._study:
            self._work.run(
                "Fitting slopes", tasks.call, advise, self._study.stated_problem, tolerance, factor, done=done
            )

    def _accept(self) -> None:
        if study := self._suggested():
            self._on_accept(study)

    def _suggested(self) -> Study | None:
        if self._study and self._advice:
            fit, is_own = self._advice.fits[self._fit.value], bool(self._tolerance.value.strip())
            return with_fit(self._study, fit, self._advice.factor, own_tolerance=is_own)
        return None

    def _draw(self) -> None:
        suggested = self._suggested()
        set_class(self._results, "stale", not suggested)
        self._results.visible = self._study is None or len(self._study.used_rows) > 0
        self._buttons.enable({_ACCEPT: suggested})
        if suggested and self._advice:
            suggested = replace(suggested, off=frozenset())  # the fit was made with every fact
            self._table.html = part("table", *advice_sheet(suggested, self._advice))
            self._reasons.html = part("text", words.advice(suggested, self._advice, self._fit.value))


def _data_of(study: Study) -> object:
    """All that a fit depends on."""
    return (
        study.table,
        study.used_columns,
        study.exclude,
        study.filter,
        study.output.error,
        study.output.limits,
        study.model,
        [
            (item.range, item.scale, item.exponent, item.error, direction_of(*item.slope_limits))
            for item in study.inputs
        ],
    )
