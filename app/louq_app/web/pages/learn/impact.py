"""The figures of the impact experiment: one shot as it happens, and all the shots."""

from collections.abc import Callable, Collection
from functools import partial

from louq_app.present.drawings.frame import check_is_impact
from louq_app.present.drawings.impact import examples, impact
from louq_app.present.drawings.shots import shots
from louq_app.web.pages.learn.exhibit import Exhibit, Picture
from louq_app.web.visit import Visit
from louq_app.web.widgets.layout import stack
from louq_core.errors import BadInput

_SHOTS_HEIGHT, _SHOTS_HEIGHT_OVER_BARS = 500, 420


class Impact(Exhibit):
    """The task is to fire a shot; under the layer "threshold", one that fails."""

    def __init__(self, visit: Visit, layers: Collection[str], on_done: Callable[[], None]) -> None:
        super().__init__(visit, layers, on_done)
        check_is_impact(visit.study.value, "impact")
        self._problem, self._picture = visit.study.value.problem, Picture()
        rows = examples(self._problem)
        if not rows:
            raise BadInput('The figure "impact" needs a shot to show.')
        self._smallest = self._row = next(iter(rows.values()))
        self._has_fired = False
        buttons = self.buttons({label: partial(self._fire, row) for label, row in rows.items()})
        self.panel = stack(self._picture, buttons, style="card")
        self.draw()

    def draw(self) -> None:
        self._picture.svg = impact(self._problem, self._row, fired=self._has_fired, is_vent="threshold" in self.layers)

    def perform(self) -> bool:
        self._fire(self._smallest)
        return True

    def _fire(self, row: int) -> None:
        self._row, self._has_fired = row, True
        self.draw()
        if "threshold" not in self.layers or row == self._smallest:
            self.on_done()


class Shots(Exhibit):
    """Under the layer "switches", a press on a shot leaves it out, or takes it back."""

    def __init__(self, visit: Visit, layers: Collection[str], on_done: Callable[[], None]) -> None:
        super().__init__(visit, layers, on_done)
        check_is_impact(visit.study.value, "shots")
        self._store, self._picture = visit.study, Picture(self.guard(self._switch))
        self.panel = stack(self._picture, style="card")
        self._store.wake()
        self.watch(self._store, "value solved", self.draw)

    def draw(self) -> None:
        solved = self._store.current
        witness = solved.bound.witness if solved and solved.bound else None
        height = _SHOTS_HEIGHT_OVER_BARS if "bars" in self.layers else _SHOTS_HEIGHT
        self._picture.svg = shots(self._store.value, witness, self.layers, height)

    def _switch(self, row: int, *_: float) -> None:
        study = self._store.value
        self._store.change(study.with_row_used(row, row not in study.used_rows))
