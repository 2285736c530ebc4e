"""The figures of the closing decision: the plates' maps, with the facts' switches or with shots to fire."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import numpy as np

from louq_app.present.axes import Span
from louq_app.present.drawings.frame import ANGLE, SPEED, THICKNESS, check_is_impact, plate_name
from louq_app.present.drawings.plates import plates
from louq_app.present.markup import part_of
from louq_app.web.jobs.planning import fire_made_up
from louq_app.web.pages.learn.exhibit import Exhibit, Picture
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row, stack
from louq_core.analysis.synthetic import Fitted
from louq_core.analysis.verdict import is_acceptable
from louq_core.errors import BadInput
from louq_core.study import facts
from louq_core.study.made_up import with_shot
from louq_core.study.study import Study

# The speeds, in m/s, around the edge of what can fail, where shots are worth firing.
_CLOSE_UP: Span = (2450.0, 2750.0)
_MOST_BY_PLANNER = 12
# Each is a layer that adds a switch for these facts.
SWITCHES = {
    "service_switch": ("Use the service conditions", (facts.service_fact("h"), facts.service_fact("v"))),
    "directions_switch": ("Use “never falls”", (facts.DIRECTIONS,)),
}


class Plates(Exhibit):
    def __init__(self, visit: Visit, layers: Collection[str], on_done: Callable[[], None]) -> None:
        super().__init__(visit, layers, on_done)
        check_is_impact(visit.study.value, "plates")
        self._store, self._picture = visit.study, Picture()
        self._switches = {
            name: self.checkbox(label, False, partial(self._switch, names))
            for name, (label, names) in SWITCHES.items()
            if name in layers
        }
        self.panel = stack(self._picture, row(*self._switches.values(), style="switches"), style="card tight")
        self.watch(self._store, "value", self.draw)

    def draw(self) -> None:
        study = self._store.value
        low, high = study.inputs[SPEED].range
        self._picture.svg = plates(study.problem, (low, high), first_new=len(study.problem.values))
        for name, switch in self._switches.items():
            switch.value = study.off.isdisjoint(SWITCHES[name][1])

    def _switch(self, names: tuple[str, ...], on: bool) -> None:
        study = self._store.value
        for name in names:
            study = study.with_fact_on(name, on)
        self._store.change(study)


class Firing(Exhibit):
    """The task is to prove the study safe, by shots at a made-up response. The layer "truth" offers to show that."""

    def __init__(self, visit: Visit, layers: Collection[str], on_done: Callable[[], None]) -> None:
        super().__init__(visit, layers, on_done)
        self._store, self._start = visit.study, visit.study.value
        check_is_impact(self._start, "firing")
        self._truth, self._work = Fitted.through(self._start.problem), self.slot()
        self._shows_truth = False
        self._picture, self._bar = Picture(self.guard(self._fire_at)), Html(on_action=self.guard(self._act))
        self.panel = stack(self._picture, self._bar, style="card tight")
        self._store.wake()
        self.watch(self._store, "value", self.draw)
        self.watch(self._store, "solved", self._check, now=False)
        self.watch(self._work, "phase status", self._tell, now=False)

    def draw(self) -> None:
        self._picture.svg = plates(
            self._store.value.problem,
            self._speeds(),
            first_new=len(self._start.problem.values),
            can_fire=True,
            truth=self._truth if self._shows_truth else None,
        )
        self._tell()

    def perform(self) -> bool:
        self._ask_planner(_MOST_BY_PLANNER)
        return True

    def _speeds(self) -> Span:
        return self._start.inputs[SPEED].range if self._shows_truth else _CLOSE_UP

    def _tell(self) -> None:
        problem = self._store.value.problem
        count, last = len(problem.values) - len(self._start.problem.values), problem.points[-1]
        shot = (count, plate_name(last[THICKNESS]), last[ANGLE], last[SPEED], problem.values[-1]) if count else None
        can_reveal = "truth" in self.layers
        self._bar.html = part_of("learn.html", "firing", shot, self._work.status, can_reveal, self._shows_truth)

    def _act(self, name: str, *_: Any) -> None:
        if name == "planner":
            self._ask_planner(1)
        elif name == "again":
            self._work.clear()
            self._store.change(self._start)
        elif name == "truth":
            self._shows_truth = not self._shows_truth
            self.draw()

    def _fire_at(self, plate: int, across: float, up: float) -> None:
        study = self._store.value
        thickness, angles = (study.inputs[axis].range for axis in (THICKNESS, ANGLE))
        angle, speed = np.interp(up, (0, 1), angles), np.interp(across, (0, 1), self._speeds())
        x = np.array([thickness[plate], round(angle), round(speed)], dtype=float)
        if (study.problem.points == x).all(axis=1).any():
            raise BadInput("You have that result already. Choose another place.")
        self._work.clear()
        self._store.change(with_shot(study, self._truth, x))

    def _ask_planner(self, most: int) -> None:
        def fired(studies: list[Study]) -> None:
            self._store.change(studies[-1])

        self._work.run("louq is choosing a shot…", fire_made_up, self._store.value, self._truth, most, items=fired)

    def _check(self) -> None:
        solved = self._store.current
        if solved and solved.bound and is_acceptable(solved.bound.proved, self._start.question.acceptable or 0):
            self.on_done()
