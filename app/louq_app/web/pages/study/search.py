"""The paper's search, with its traces."""

import itertools
from dataclasses import dataclass, field
from typing import Any

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.plots.traces import RUNS_SHOWN, Traces
from louq_app.present.tables import trace_sheet
from louq_app.web import links
from louq_app.web.jobs import tasks
from louq_app.web.pages.tabs import Analysis
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, stack
from louq_core.bounds.bracket import Bound
from louq_core.bounds.search import Generation, Search, full_support, why_not
from louq_core.errors import LouqError
from louq_core.files.export import csv_bytes
from louq_core.study.study import Study

_INTRODUCTION = (
    "The paper's method: evolve scenarios, and keep the worst. A search can only understate the risk, so it never sets"
    " the number above."
)
_NOT_NEEDED = "The number above is proved without it."
# With more inputs there are too many shapes to list.
_ALL_SHAPES_UP_TO = 3


@dataclass
class _Run:
    name: str
    trace: list[Generation] = field(default_factory=list)
    outcome: str = "Running."


class SearchTraces(Analysis):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._built_for: list[str] = []
        self._runs: list[_Run] = []
        self._support = self.select("Atoms", {}, None, style="small")
        self._seed = self.entry("Seed", "0", style="small")
        self._follow = self.checkbox("Carry on in the collapsed shape", False)
        self._paced = self.checkbox("Slow down to watch", True)
        self._buttons = self.buttons(
            {"Run the search": self._run, "Cancel": self.work.cancel, "Trace as CSV": self._export}, "Run the search"
        )
        self._story, self._frames = Html(), stack()
        self._reason: str | None = None
        self._controls = row(self._support, self._seed, self._buttons, stack(self._follow, self._paced, style="tight"))
        self.follow(self._story, self._frames, controls=self._controls, cancellable=False)
        self.watch(self.work, "phase", self._tell)

    def start(self, study: Study, result: Bound) -> None:
        self._study, self._runs = study, []
        self._reason = why_not(study.problem)
        self._controls.visible = self._frames.visible = self._reason is None
        if self._reason:
            self._tell()
            self.fresh()
            return
        axes = [item.label for item in (*study.inputs, study.output)] + [str(study.problem.ranges)]
        if axes != self._built_for:
            self._built_for = axes
            self._build(study)
        self._traces.show([], result.proved)
        self._tell()
        self.fresh()

    def _build(self, study: Study) -> None:
        full = full_support(study.problem)
        split = [axis for axis, atoms in enumerate(full) if atoms == 2]
        self._support.param.update(options={_shape_name(shape): shape for shape in _shapes(full)}, value=full)
        self._traces = traces = Traces(self.look, study, split)
        names = [study.inputs[axis].short_name for axis in split]
        groups: list[dict[str, Any]] = [
            {
                "Best so far": traces.best,
                "Short of the proof by": traces.distance,
                "Values at the corners": traces.values,
            },
            {f"Positions of {name}": plot for name, plot in zip(names, traces.positions, strict=True)},
            {f"Weights of {name}": plot for name, plot in zip(names, traces.weights, strict=True)},
        ]
        self._frames[:] = [_row_of_frames(group) for group in groups]

    def _result(self) -> Bound | None:
        return self.store.current.bound if self.store.current else None

    def _run(self) -> None:
        if self._reason or not (result := self._result()):
            return
        seed, shape = links.whole(self._seed.value, "The seed"), self._support.value
        if self.work.running:
            self._runs[0].outcome = "Replaced by a newer run."
        run = _Run(f"{_shape_name(shape)} #{seed}")
        self._runs = [run, *self._runs[: RUNS_SHOWN - 1]]
        self._traces.show([(each.name, each.trace) for each in self._runs], result.proved)

        def arrived(generations: list[Generation]) -> None:
            run.trace += generations
            self._traces.extend(run.trace, len(generations), result.proved)
            self._tell()

        def done(found: Search) -> None:
            run.outcome = words.search_outcome(found, self._result() or result)
            self._tell()

        def failed(error: LouqError) -> None:
            run.outcome = str(error)
            self._tell()

        self.work.run(
            "",
            tasks.evolve,
            self._study.problem,
            shape,
            seed,
            self._follow.value,
            self._paced.value,
            items=arrived,
            done=done,
            failed=failed,
        )
        self._tell()

    def _tell(self) -> None:
        newest = self._runs[0].trace if self._runs else []
        self._buttons.enable({"Cancel": self.work.running, "Trace as CSV": newest})
        if self._reason:
            self._story.html = part("text", [self._reason, _NOT_NEEDED], "", "The paper's search does not apply here")
            return
        if not self._runs:
            self._story.html = part("text", [_INTRODUCTION], "muted")
            return
        latest, *older = self._runs
        collapses = newest[-1].collapses if newest else ()
        story = " ".join([latest.outcome, *(words.collapse(self._study, event) for event in collapses)])
        self._story.html = part("terms", [(latest.name, story), *((run.name, run.outcome) for run in older)])

    def _export(self) -> None:
        self.visit.download("louq-trace.csv", csv_bytes(*trace_sheet(self._study, self._runs[0].trace)))


def _shapes(full: tuple[int, ...]) -> list[tuple[int, ...]]:
    """The supports to choose from: all that split some input, or else the `full` one and those that split one."""
    inputs = len(full)
    if inputs <= _ALL_SHAPES_UP_TO:
        return [shape for shape in itertools.product((2, 1), repeat=inputs) if 2 in shape]
    lines = [tuple(2 if k == axis else 1 for k in range(inputs)) for axis in range(inputs)]
    return [full, *lines]


def _shape_name(shape: tuple[int, ...]) -> str:
    return "×".join(map(str, shape))


def _row_of_frames(plots: dict[str, Any]) -> Any:
    return row(*(Frame(title, plot, height="short", style="third").panel for title, plot in plots.items()), style="top")
