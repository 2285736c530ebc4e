"""The search's traces, which stream in generation by generation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import Range1d

from louq_app.present.plots.base import add_legend, fixed_range, new_figure, padded, set_range, source
from louq_app.present.plots.marks import Rule
from louq_app.present.theme import Look
from louq_core.bounds.search import Generation
from louq_core.study.study import Study

RUNS_SHOWN = 3
_DASHES = ("solid", "dashed", "dotted")
# The foot of the logarithmic axis, which has no place for a distance of 0.
_LEAST_DISTANCE = 1e-9
_FIRST_SPAN = 250


class Traces:
    """`best` and `distance` overlay the last few runs, newest first. The other figures follow the newest."""

    def __init__(self, look: Look, study: Study, axes: Sequence[int]) -> None:
        colours, self._axes = look.colours, list(axes)

        self._generations = Range1d(start=0, end=_FIRST_SPAN)

        def panel(label: str, **options: Any) -> Any:
            plot = new_figure(look, "", label, x_range=self._generations, **options)
            plot.yaxis.ticker.desired_num_ticks = 3
            return plot

        self.best = panel("Risk", y_range=Range1d(start=-0.03, end=1.25))
        self.distance = panel("Distance", y_axis_type="log", y_range=Range1d(start=_LEAST_DISTANCE / 3, end=3))
        self._proved = Rule(self.best, look, colours.bound, "Proved")
        self._runs = [source("x", "best", "distance") for _ in range(RUNS_SHOWN)]
        styles = [
            {"color": colour, "line_dash": dash, "line_width": look.stroke(2)}
            for colour, dash in zip((colours.witness, colours.proposal, colours.muted), _DASHES, strict=True)
        ]
        lines = [
            self.best.line("x", "best", source=run, **style) for run, style in zip(self._runs, styles, strict=True)
        ]
        for run, style in zip(self._runs, styles, strict=True):
            self.distance.line("x", "distance", source=run, **style)
        self.distance.yaxis.ticker = [1e-8, 1e-4, 1]
        # Runs climb early, so this corner stays clear.
        add_legend(self.best, look, {str(n): line for n, line in enumerate(lines)}, columns=1, side="center")
        self.best.legend.location = "bottom_right"

        self.values, self._values = panel(study.output.shown_unit, y_range=Range1d()), source("xs", "ys")
        self.values.multi_line(
            "xs", "ys", source=self._values, color=colours.witness, alpha=0.7, line_width=look.stroke(1.2)
        )
        self._atoms = source(
            "x", *(f"{what} {axis} {atom}" for what in ("position", "weight") for axis in axes for atom in (0, 1))
        )
        self.positions = [
            panel(study.inputs[axis].shown_unit, y_range=fixed_range(padded(*study.inputs[axis].range, 0.08)))
            for axis in axes
        ]
        self.weights = [panel("Weight", y_range=Range1d(start=-0.08, end=1.08)) for _ in axes]
        for plot in self.weights:
            plot.xaxis.axis_label = "Generation"
        self._collapses: dict[int, list[Rule]] = {axis: [] for axis in axes}
        for what, plots in (("position", self.positions), ("weight", self.weights)):
            for axis, plot in zip(axes, plots, strict=True):
                for atom, colour, dash in ((0, colours.witness, "solid"), (1, colours.ink, "dotted")):
                    plot.line(
                        "x",
                        f"{what} {axis} {atom}",
                        source=self._atoms,
                        color=colour,
                        line_dash=dash,
                        line_width=look.stroke(1.6),
                    )
                self._collapses[axis].append(Rule(plot, look, colours.proposal, "collapsed", upright=True))

    def show(self, runs: Sequence[tuple[str, Sequence[Generation]]], proved: float) -> None:
        """Draw everything afresh, from each run's name and generations."""
        self._proved.show(proved)
        for n, (run, item) in enumerate(zip(self._runs, self.best.legend[0].items, strict=True)):
            name, trace = runs[n] if n < len(runs) else ("", ())
            run.data = _progress(trace, proved)
            item.update(label={"value": f"{name}  "}, visible=bool(name))
        newest = runs[0][1] if runs else ()
        self._atoms.data = self._atom_columns(newest)
        self._show_newest(newest)

    def extend(self, trace: Sequence[Generation], fresh: int, proved: float) -> None:
        """Add the last `fresh` generations of the newest run."""
        self._runs[0].stream(_progress(trace[-fresh:], proved))
        self._atoms.stream(self._atom_columns(trace[-fresh:]))
        self._show_newest(trace)

    def _atom_columns(self, trace: Sequence[Generation]) -> dict[str, list[float]]:
        columns = {"x": [float(step.number) for step in trace]}
        for axis in self._axes:
            for atom in (0, 1):
                columns[f"position {axis} {atom}"] = [float(step.positions[axis, atom]) for step in trace]
                columns[f"weight {axis} {atom}"] = [float(step.weights[axis, atom]) for step in trace]
        return columns

    def _show_newest(self, trace: Sequence[Generation]) -> None:
        values = np.array([step.values for step in trace], dtype=np.float32).T if trace else np.zeros((0, 0))
        self._values.data = {"xs": [np.arange(len(trace), dtype=np.float32)] * len(values), "ys": list(values)}
        self._generations.end = max(self._generations.end, _FIRST_SPAN * (1 + len(trace) // _FIRST_SPAN))
        set_range(self.values.y_range, padded(values.min(), values.max(), 0.08) if trace else (0, 1))
        since = {event.axis: event.generation for event in trace[-1].collapses} if trace else {}
        for axis, rules in self._collapses.items():
            for rule in rules:
                rule.show(since.get(axis))


def _progress(trace: Sequence[Generation], proved: float) -> dict[str, list[float]]:
    best = [step.attained for step in trace]
    return {
        "x": [step.number for step in trace],
        "best": best,
        "distance": [max(proved - value, _LEAST_DISTANCE) for value in best],
    }
