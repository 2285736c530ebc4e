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
from louq_core.bounds.search import Generation, Search, full_support
from louq_core.files.export import csv_bytes
from louq_core.study.study import Study

_INTRODUCTION = (
    "The paper's method: evolve scenarios, and keep the worst. A search can only understate the risk, so it never sets"
    " the number above."
)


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
        self._support, self._seed = (
            self.select("Atoms", {}, None, style="small"),
            self.entry("Seed", "0", style="small"),
        )
        self._follow, self._paced = (
            self.checkbox("Carry on in the collapsed shape", False),
            self.checkbox("Slow down to watch", True),
        )
        self._buttons = self.buttons(
            {"Run the search": self._run, "Cancel": self.work.cancel, "Trace as CSV": self._export}, "Run the search"
        )
        self._story, self._frames = Html(), stack()
        controls = row(self._support, self._seed, self._buttons, stack(self._follow, self._paced, style="tight"))
        self.follow(self._story, self._frames, controls=controls, cancellable=False)
        self.watch(self.work, "running", self._tell)

    def start(self, study: Study, result: Bound) -> None:
        self._study, self._runs = study, []
        if (
            labels := [part.label for part in (*study.inputs, study.output)] + [str(study.problem.ranges)]
        ) != self._built_for:
            self._built_for = labels
            self._build(study)
        self._traces.show([], result.proved)
        self._tell()
        self.fresh()

    def _build(self, study: Study) -> None:
        full = full_support(study.problem)
        split = [axis for axis, atoms in enumerate(full) if atoms == 2]
        lines = [tuple(1 + (k == axis) for k in range(len(full))) for axis in range(len(full))]
        shapes = (
            [shape for shape in itertools.product((2, 1), repeat=len(full)) if 2 in shape]
            if len(full) <= 3
            else [full, *lines]
        )
        self._support.param.update(options={"×".join(map(str, shape)): shape for shape in shapes}, value=full)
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
        self._frames[:] = [
            row(
                *(Frame(title, plot, height="short", style="third").panel for title, plot in group.items()), style="top"
            )
            for group in groups
        ]

    def _result(self) -> Bound | None:
        return self.store.current.bound if self.store.current else None

    def _run(self) -> None:
        if not (result := self._result()):
            return
        seed, shape = links.whole(self._seed.value, "The seed"), self._support.value
        if self.work.running:
            self._runs[0].outcome = "Replaced by a newer run."
        run = _Run(f"{'×'.join(map(str, shape))} #{seed}")
        self._runs = [run, *self._runs[: RUNS_SHOWN - 1]]
        self._traces.show([(each.name, each.trace) for each in self._runs], result.proved)

        def arrived(generations: list[Generation]) -> None:
            run.trace += generations
            self._traces.extend(run.trace, len(generations), result.proved)
            self._tell()

        def ended(outcome: Search | Exception) -> None:
            run.outcome = (
                words.search_outcome(outcome, self._result() or result) if isinstance(outcome, Search) else str(outcome)
            )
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
            done=ended,
            failed=ended,
        )
        self._tell()

    def _tell(self) -> None:
        newest = self._runs[0].trace if self._runs else []
        self._buttons.enable({"Cancel": self.work.running, "Trace as CSV": newest})
        events = " ".join(words.collapse(self._study, event) for event in newest[-1].collapses) if newest else ""
        pairs = [(run.name, f"{run.outcome} {events * (not n)}") for n, run in enumerate(self._runs)]
        self._story.html = part("terms", pairs) if pairs else part("text", [_INTRODUCTION], "muted")

    def _export(self) -> None:
        self.visit.download("louq-trace.csv", csv_bytes(*trace_sheet(self._study, self._runs[0].trace)))
