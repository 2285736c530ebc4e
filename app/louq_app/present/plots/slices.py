"""The envelopes on a line and on a plane through the ranges, and the map of the gain."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import LinearColorMapper
from bokeh.palettes import Blues256

from louq_app.present.plots.base import (
    CLEAR,
    add_cells,
    add_colour_bar,
    add_image,
    add_legend,
    cell_runs,
    clear,
    fill,
    gain_palette,
    image_columns,
    padded,
    plain,
    source,
)
from louq_app.present.plots.clearing import Clearing
from louq_app.present.plots.marks import ClashRings, Levels, ObservationDots, WitnessDots, can_fail
from louq_app.present.plots.over_inputs import OverInputs
from louq_app.present.plots.residuals import ModelLines, Stems
from louq_app.present.theme import Look
from louq_core.analysis.planning.candidates import GainMap
from louq_core.analysis.slices import Slice, distances_from, true_failures, witness_on_line, witness_on_plane
from louq_core.analysis.validation import validation
from louq_core.arrays import Floats
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scenario import Scenario

# The top of the scale where no shot gains anything.
_EMPTY_SCALE = 0.01
_NUMBER_FONT = 11
_ON_OR_BESIDE = np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, 1]])


def response_ends(problem: Problem, cut: Slice, witness: Scenario | None = None) -> tuple[float, float]:
    """The least and the greatest response that a figure of the slice has to show."""
    marked = [problem.threshold, np.nan if problem.mean is None else problem.mean]
    envelopes = np.append(cut.lower, cut.upper)
    levels = np.concatenate([envelopes, problem.values, marked, witness.values if witness else []])
    if cut.model is not None:
        levels = np.append(levels, cut.model)
    levels = levels[np.isfinite(levels)]
    return float(levels.min()), float(levels.max())


def _failing_part(problem: Problem, responses: Floats) -> Floats:
    """`responses`, with those on the safe side moved to the threshold."""
    if problem.fails == "below":
        return np.minimum(responses, problem.threshold)
    return np.maximum(responses, problem.threshold)


class LinePlot(OverInputs):
    def __init__(self, look: Look, name: str | None = None) -> None:
        super().__init__(look, name)
        plot, colours = self.plot, look.colours
        self._band, self._truth = source("x", "lower", "upper", "failing_lower", "failing_upper"), source("x", "y")
        band = plot.varea("x", "lower", "upper", source=self._band, color=colours.feasible, alpha=0.28)
        failing = plot.varea("x", "failing_lower", "failing_upper", source=self._band, **can_fail(look))
        self._fills = band, failing
        self._edges = [
            plot.line("x", envelope, source=self._band, color=colours.bound, line_width=look.stroke(1.3))
            for envelope in ("lower", "upper")
        ]
        plot.line("x", "y", source=self._truth, color=colours.ink, line_width=look.stroke(2.5))
        self._levels, self._observed, self._atoms = (
            Levels(plot, look),
            ObservationDots(plot, look),
            WitnessDots(plot, look),
        )
        add_legend(
            plot,
            look,
            {
                "Observed": self._observed.swatch(),
                "Possible": band,
                "Can fail": failing,
                "Worst case": self._atoms.renderer,
            },
            columns=3,
        )
        self._observed_entry, *self._fill_entries, self._atoms_entry = plot.legend[0].items
        self._observed.explain_triangles()
        self._model, self._stems, self._rings = ModelLines(plot, look), Stems(plot, look), ClashRings(plot, look)

    def show(
        self,
        problem: Problem,
        labels: Sequence[str],
        cut: Slice,
        witness: Scenario | None,
        truth: Floats | None = None,
        responses: tuple[float, float] | None = None,
        clashing: Sequence[int] | None = None,
    ) -> None:
        """`responses` fixes the ends of the response's scale, which otherwise fit what is drawn.

        `clashing` is None if some response fits the facts, and otherwise holds the observations that are to blame.
        """
        (axis,), (x,) = cut.grid.axes, cut.grid.ticks
        x = self._place(problem, axis, x)
        ends = responses or response_ends(problem, cut, witness)
        self._show_slice_axes(problem, cut.grid, labels, ends)
        # The envelopes may be infinite, so they are cut off outside the axes.
        far = padded(*padded(*ends, share=1), share=1)
        lower, upper = cut.lower.clip(*far), cut.upper.clip(*far)
        fill(
            self._band,
            x=x,
            lower=lower,
            upper=upper,
            failing_lower=_failing_part(problem, lower),
            failing_upper=_failing_part(problem, upper),
        )
        if truth is None:
            clear(self._truth)
        else:
            fill(self._truth, x=x, y=truth)
        observed, ringed = self._place(problem, axis, problem.points[:, axis]), list(clashing or ())
        self._observed.show(problem, observed, problem.values, cut.distances)
        self._rings.show(observed[ringed], problem.values[ringed])
        self._fade_envelopes(clashing is not None)
        if problem.model is None or cut.model is None:
            self._model.clear()
            self._stems.clear()
        else:
            self._model.show(x, cut.model, problem.model.error, far)
            self._stems.show(observed, problem.values, validation(problem).predicted, cut.distances)
        if witness is None:
            positions = values = weights = np.zeros(0)
        else:
            positions, values, weights = witness_on_line(problem, witness, cut.grid, scale=ends[1] - ends[0])
        self._observed_entry.visible, self._atoms_entry.visible = len(observed) > 0, len(weights) > 0
        clearing = self._observed.clearing()
        for curve in (lower, upper) if truth is None else (lower, upper, truth):
            clearing.avoid_line(x, curve)
        self._atoms.show(self._place(problem, axis, positions), values, weights, clearing)
        self._levels.show(problem, clearing)

    def _fade_envelopes(self, faded: bool) -> None:
        """Where no response fits, nothing between the envelopes is possible."""
        for shown in (*self._fills, *self._fill_entries):
            shown.visible = not faded
        for edge in self._edges:
            edge.glyph.line_alpha = 0.3 if faded else 1.0


class PlanePlot(OverInputs):
    """Shaded by the envelope on the safe side, which is the one that can carry the mean."""

    def __init__(self, look: Look, name: str | None = None) -> None:
        super().__init__(look, name)
        plot, colours = self.plot, look.colours
        self._mapper = LinearColorMapper(
            palette=Blues256[0:140:7] if look.dark else Blues256[245:45:-10], nan_color=CLEAR
        )
        self._image = add_image(plot, self._mapper)
        self._failing = add_cells(
            plot,
            fill_alpha=0,
            line_alpha=0,
            hatch_pattern="/",
            hatch_color=colours.failure,
            hatch_scale=20,
            hatch_alpha=0.6,
        )
        self._observed, self._atoms = ObservationDots(plot, look), WitnessDots(plot, look)
        add_colour_bar(plot, look, self._mapper, "", "right")
        add_legend(
            plot,
            look,
            {"Observed": self._observed.swatch(), "Can fail": self._failing, "Worst case": self._atoms.renderer},
        )
        self._observed_entry, _, self._atoms_entry = plot.legend[0].items
        self._observed.explain_triangles()

    def show(
        self,
        problem: Problem,
        labels: Sequence[str],
        cut: Slice,
        witness: Scenario | None,
        truth: Floats | None = None,
        responses: tuple[float, float] | None = None,
    ) -> None:
        """`responses` fixes the ends of the response's scale, which otherwise fit what is drawn."""
        self._show_slice_axes(problem, cut.grid, labels)
        ticks = self._places(problem, cut.grid, cut.grid.ticks)
        if truth is not None:
            kind, values, failing = "True", truth, true_failures(problem, truth)
        elif problem.fails == "below":
            kind, values, failing = "Highest", cut.upper, cut.can_fail
        else:
            kind, values, failing = "Lowest", cut.lower, cut.can_fail
        values = np.where(np.isfinite(values), values, np.nan)
        self._image.data_source.data = image_columns(ticks[0], ticks[1], values)
        if responses:
            self._mapper.update(low=responses[0], high=responses[1])
        self.plot.right[0].title = plain(f"{kind} {labels[-1]}")
        fill(self._failing.data_source, **cell_runs(ticks, failing))
        x, y = self._places(problem, cut.grid, problem.points.T[list(cut.grid.axes)])
        self._observed.show(problem, x, y, cut.distances)
        self._observed_entry.visible, self._atoms_entry.visible = len(x) > 0, witness is not None
        if witness is None:
            self._atoms.clear()
        else:
            *settings, weights = witness_on_plane(witness, cut.grid)
            x, y = self._places(problem, cut.grid, settings)
            self._atoms.show(x, y, weights, self._observed.clearing())


class GainPlot(OverInputs):
    """Over two inputs the gain is a shade; over one, a curve."""

    def __init__(self, look: Look) -> None:
        super().__init__(look, "gain")
        plot, colours = self.plot, look.colours
        self._mapper = LinearColorMapper(palette=gain_palette(look), low=0, nan_color=CLEAR)
        self._image, self._curve = add_image(plot, self._mapper), source("x", "y")
        plot.varea("x", 0, "y", source=self._curve, color=colours.proposal, alpha=0.55)
        self._barred = add_cells(
            plot,
            fill_color=colours.card,
            fill_alpha=0.6,
            line_alpha=0,
            hatch_pattern="x",
            hatch_color=colours.edge,
            hatch_scale=9,
        )
        self._observed = ObservationDots(plot, look)
        self._pending, self._chosen = source("x", "y"), source("x", "y")
        self._proposals = source("x", "y", "number", "right", "down")
        pending = plot.scatter(
            "x",
            "y",
            source=self._pending,
            marker="square",
            size=look.dot(12),
            fill_color=colours.card,
            line_color=colours.ink,
            line_width=2,
        )
        proposed = plot.scatter("x", "y", source=self._proposals, size=look.dot(6), color=colours.bound)
        plot.text(
            "x",
            "y",
            text="number",
            x_offset="right",
            y_offset="down",
            source=self._proposals,
            level="overlay",
            text_align="center",
            text_baseline="middle",
            text_color=colours.card,
            text_font_size=look.font(_NUMBER_FONT),
            text_font_style="bold",
            background_fill_color=colours.bound,
            border_line_color=colours.card,
            border_radius=round(look.dot(9)),
            padding=(round(look.dot(3)), round(look.dot(5))),
        )
        plot.scatter(
            "x",
            "y",
            source=self._chosen,
            level="overlay",
            size=look.dot(28),
            fill_alpha=0,
            line_color=colours.ink,
            line_width=look.stroke(2),
        )
        add_colour_bar(plot, look, self._mapper, "Fall in the bound", "right")
        add_legend(
            plot,
            look,
            {"Past": self._observed.swatch(), "Proposed": proposed, "Pending": pending, "Off limits": self._barred},
            columns=4,
        )
        _, self._proposed_entry, self._pending_entry, self._barred_entry = plot.legend[0].items
        self._observed.explain_triangles()
        self._axes: tuple[int, ...] = (0,)
        self._problem: Problem | None = None

    def show(self, problem: Problem, labels: Sequence[str], found: GainMap, through: Floats) -> None:
        grid, gains = found.grid, np.nan_to_num(found.gains)
        top = float(gains.max()) or _EMPTY_SCALE
        self._problem, self._axes = problem, grid.axes
        ticks = self._places(problem, grid, grid.ticks)
        meaning = "Probability settled" if found.settles else "Fall in the bound"
        self._show_slice_axes(problem, grid, [*labels, meaning], (0, top))
        self.plot.right[0].title = meaning
        self._mapper.high = top
        on_plane = len(grid.axes) == 2
        self._image.visible = self.plot.right[0].visible = on_plane
        if on_plane:
            self._image.data_source.data = image_columns(ticks[0], ticks[1], found.gains)
            clear(self._curve)
        else:
            fill(self._curve, x=ticks[0], y=gains)
        fill(self._barred.data_source, **cell_runs(ticks, ~found.allowed))
        self._barred_entry.visible = not found.allowed.all()
        self._observed.show(
            problem,
            **self._projected(problem.points),
            distances=distances_from(problem, problem.points, through, grid.axes),
        )

    def mark(self, pending: Floats, proposals: Floats, chosen: Floats) -> None:
        """Settings (n, K), whichever slice they lie in."""
        self._proposed_entry.visible = len(proposals) > 0
        self._pending_entry.visible = len(pending) > 0
        fill(self._pending, **self._projected(pending))
        self._number(**self._projected(proposals))
        fill(self._chosen, **self._projected(chosen))

    def _number(self, x: Floats, y: Floats) -> None:
        """Each proposal's number stands on it, or beside it where it would cover an earlier one."""
        clearing, around = Clearing(self.plot, self.look, may_overhang=True), self.look.dot(20) * _ON_OR_BESIDE
        numbers, offsets = [str(n + 1) for n in range(len(x))], np.zeros((len(x), 2))
        for n, number in enumerate(numbers):
            half_size = clearing.half_size(number, _NUMBER_FONT)
            offsets[n] = around[clearing.choose(half_size, x[[n]], y[[n]], around)]
        fill(self._proposals, x=x, y=y, number=numbers, right=offsets[:, 0], down=-offsets[:, 1])

    def setting_at(self, place: tuple[float, float], through: Floats) -> Floats:
        """The setting that is drawn at `place`, with the inputs that the map holds as in `through` (K,)."""
        setting = through.copy()
        if self._problem is not None:
            for axis, coordinate in zip(self._axes, place, strict=False):
                setting[axis] = self._problem.rises.value(axis, np.array(coordinate))
        return setting

    def _projected(self, points: Floats) -> dict[str, Floats]:
        """Nothing is drawn before there is a map for so many inputs."""
        if self._problem is None or points.shape[1] != len(self._problem.names):
            return {"x": np.full(len(points), np.nan), "y": np.full(len(points), np.nan)}
        x, *others = (self._place(self._problem, axis, points[:, axis]) for axis in self._axes)
        return {"x": x, "y": others[0] if others else np.zeros(len(points))}
