"""A study's bound as a lesson shows it: a headline without the solver's details, and bars to compare it with."""

from collections.abc import Sequence

from louq_app.present import words
from louq_app.present.markup import part, part_of
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_core.analysis.verdict import is_acceptable
from louq_core.rounding import probability_up, risk_percent


class PlainHeadline(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store, self.panel = visit.study, Html(css_classes=["card"])
        self._store.wake()
        self.watch(self._store, "value solved", self._show)

    def _show(self) -> None:
        study, solved = self._store.value, self._store.solved
        is_old = not (self._store.current and self._store.current.final)
        if solved is None:
            self.panel.html = part("hero", "…", "Solving", old=True)
        elif solved.bound is None:
            self.panel.html = part("hero", "—", str(solved.error), fault=True, old=is_old)
        else:
            result = solved.bound
            claim = words.claim(solved.problem, study.output, result).partition(": ")[0].rstrip(".") + "."
            verdict = words.judgement(result, study.question.acceptable)
            self.panel.html = part("hero", probability_up(result.proved), claim, verdict=verdict, old=is_old)


class Bars(View):
    """Each line is "label = probability". A label alone follows the study's bound."""

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store, self.panel = visit.study, Html(css_classes=["card"], in_place=True, visible=False)
        self._lines: Sequence[str] = ()
        self.watch(self._store, "value solved", self._show)

    def display(self, lines: Sequence[str]) -> None:
        self._lines = lines
        self._show()

    def _show(self) -> None:
        solved, acceptable = self._store.current, self._store.value.question.acceptable
        present = risk_percent(solved.bound.proved, up=True) if solved and solved.bound else "…"
        bars = []
        for line in self._lines:
            label, _, figure = line.partition(" = ")
            share = _share(figure or present)
            is_safe = share is not None and acceptable is not None and is_acceptable(share, acceptable)
            bars.append((label, figure or present, share or 0, is_safe))
        longest = max((share for _, _, share, _ in bars), default=0) or 1
        self.panel.param.update(html=part_of("learn.html", "bars", bars, longest, acceptable), visible=bool(bars))


def _share(figure: str) -> float | None:
    """None while it is being computed, or if it is no number."""
    try:
        return float(figure.removesuffix("%")) / (100 if figure.endswith("%") else 1)
    except ValueError:
        return None
