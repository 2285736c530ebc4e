"""The paper's search: the picture of dimensional collapse, alone or with the paper's traces beside it."""

import itertools
from dataclasses import dataclass, field

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.plots.collapse import Steps, stage
from louq_app.present.tables import trace_sheet
from louq_app.web import links
from louq_app.web.jobs import tasks
from louq_app.web.pages.tabs import Analysis
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row
from louq_app.web.widgets.player import SearchPlayer
from louq_core.bounds.bracket import Bound
from louq_core.bounds.search import Generation, Search, full_support, why_not
from louq_core.errors import LouqError
from louq_core.files.export import csv_bytes
from louq_core.study.study import Study

_NOT_NEEDED = "The number above is proved without it."
_RUNS_SHOWN = 3
# With more inputs there are too many shapes to list.
_ALL_SHAPES_UP_TO = 3


@dataclass
class _Run:
    number: int
    name: str
    trace: list[Generation] = field(default_factory=list)
    # What it found, or else why it ended. Empty while it runs.
    end: Search | str = ""


class Collapse(Analysis):
    """The picture alone, with a seed and a button to run the search. A lesson may also call `run`."""

    has_traces = False

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._runs: list[_Run] = []
        self._numbers = itertools.count()
        self._reason: str | None = None
        self._is_wanted = False
        self._support = self.select("Values per input", {}, None, style="narrow")
        self._seed = self.entry("Seed", "0", style="small")
        self._follow = self.checkbox("Carry on in the collapsed shape", False)
        actions = {"Run the search": self.run, "Cancel": self.work.cancel}
        if self.has_traces:
            self._buttons = self.buttons(actions | {"Trace as CSV": self._export}, "Run the search")
            self._controls = row(self._buttons, self._seed, self._support, self._follow, style="middle")
        else:
            self._buttons = self.buttons(actions, "Run the search")
            self._controls = row(self._buttons, self._seed, style="middle")
        for box in (self._seed, self._support):
            box.css_classes = [*box.css_classes, "inline"]
        self._player, self._notes = SearchPlayer(traces=self.has_traces), Html()
        self.follow(self._player, self._notes, controls=self._controls, cancellable=False)
        self.watch(self.work, "phase", self._tell)
        self.watch(self.store, "solved", self._follow_bound, now=False)

    def start(self, study: Study, result: Bound) -> None:
        self._study, self._bound, self._runs = study, result, []
        self._reason = why_not(study.problem)
        self._controls.visible = self._player.visible = self._reason is None
        if self._reason is None:
            full = full_support(study.problem)
            shapes = {_shape_name(shape): shape for shape in _shapes(full)}
            if shapes != self._support.options:
                self._support.param.update(options=shapes, value=full)
            self._player.stage = stage(self.look, study, result.proved)
        self._tell()
        self.fresh()
        if self._is_wanted:
            self.run()

    def run(self) -> None:
        """Run the search now, or as soon as the study has a bound."""
        self._is_wanted = self._subject is None
        if self._reason or self._is_wanted:
            return
        seed, shape = links.whole(self._seed.value, "The seed"), self._support.value
        if self.work.running:
            self._runs[0].end = "Replaced by a newer run."
        name = f"{_shape_name(shape)}, seed {seed}" if self.has_traces else f"Seed {seed}"
        run, steps = _Run(next(self._numbers), name), Steps(self._study, shape)
        self._runs = [run, *self._runs[: _RUNS_SHOWN - 1]]

        def arrived(generations: list[Generation]) -> None:
            run.trace += generations
            self._player.extend(run.number, [steps.of(generation) for generation in generations])

        def done(found: Search) -> None:
            run.end = found
            self._tell()

        def failed(error: LouqError) -> None:
            run.end = str(error)
            self._tell()

        problem, follow = self._study.problem, self._follow.value
        self.work.run("", tasks.evolve, problem, shape, seed, follow, items=arrived, done=done, failed=failed)
        self._tell()

    def _follow_bound(self) -> None:
        """The ceiling is always the headline's number, which may fall as the bracket narrows."""
        solved = self.store.current
        if self._subject is not None and self._reason is None and solved and solved.bound:
            self._bound = solved.bound
            self._player.stage = stage(self.look, self._study, solved.bound.proved)
            self._tell()

    def _outcome(self, run: _Run) -> str:
        return run.end if isinstance(run.end, str) else words.search_outcome(run.end, self._bound)

    def _tell(self) -> None:
        self._buttons.enable({"Cancel": self.work.running, "Trace as CSV": self._runs and self._runs[0].trace})
        runs = [{"id": run.number, "name": run.name, "outcome": self._outcome(run)} for run in self._runs]
        self._player.list_runs(runs)
        if self._reason:
            self._notes.html = part("text", [self._reason, _NOT_NEEDED], "", "The paper's search does not apply here")
        else:
            self._notes.html = part("terms", [(run.name, self._outcome(run)) for run in self._runs[1:]])

    def _export(self) -> None:
        self.visit.download("louq-trace.csv", csv_bytes(*trace_sheet(self._study, self._runs[0].trace)))


class SearchTraces(Collapse):
    """The Study page's tab: the traces and all the search's options too."""

    has_traces = True


def _shapes(full: tuple[int, ...]) -> list[tuple[int, ...]]:
    """The supports to choose from: all that split some input, or else the `full` one and those that split one."""
    inputs = len(full)
    if inputs <= _ALL_SHAPES_UP_TO:
        return [shape for shape in itertools.product((2, 1), repeat=inputs) if 2 in shape]
    lines = [tuple(2 if k == axis else 1 for k in range(inputs)) for axis in range(inputs)]
    return [full, *lines]


def _shape_name(shape: tuple[int, ...]) -> str:
    return "×".join(map(str, shape))
