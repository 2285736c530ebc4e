"""The report: one HTML file that opens offline, and prints."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from importlib.metadata import version
from typing import Any

import numpy as np
from bokeh.embed import components
from bokeh.util.paths import bokehjs_path

from louq_app.present import tables, words
from louq_app.present.markup import TEMPLATES
from louq_app.present.plots import charts
from louq_app.present.plots.curves import SweepPlot
from louq_app.present.plots.slices import LinePlot, PlanePlot
from louq_app.present.ranges import sweep_range
from louq_app.present.theme import Look, css_variables
from louq_core import LouqError, bound, diameters, explain, plan
from louq_core.analysis.planning.batch import replay
from louq_core.analysis.sensitivity import sweep, what_it_would_take
from louq_core.analysis.slices import slice_through, telling_axes, telling_point
from louq_core.analysis.verdict import least_probability, other_bounds
from louq_core.bounds.bracket import Bound
from louq_core.bounds.clock import TIME_LIMIT, Clock
from louq_core.bounds.solve import practical_gap
from louq_core.rounding import probability_down, probability_up
from louq_core.study.history import bound_history
from louq_core.study.study import Study

_LOOK = Look()
_FIGURE_SIZE = {"width": 660, "height": 330}
_SUGGESTED_SHOTS = 3
_CURVE_POINTS = 13


def report_bytes(
    study: Study, *, time_limit: float = TIME_LIMIT, callback: Callable[[str], bool | None] = lambda _: False
) -> bytes | None:
    """The report, or None if `callback`, which hears of each part, cancels. A contradiction is raised."""
    problem = study.problem
    result = bound(problem, gap=practical_gap(problem), time_limit=time_limit, callback=lambda _: callback("Solving"))
    report = _Report(study, result, time_limit / 3)
    parts = {
        "Drawing the worst case": report.worst_case,
        "Comparing bounds": report.comparison,
        "Finding what matters": report.reasons,
        "Adding the plan": report.shots,
    }
    for name, add in parts.items():
        if result.status == "cancelled" or callback(name):
            return None
        add()
    return report.html().encode(errors="replace")


class _Report:
    """Each part adds to the template's `content` and `figures`, and has so many `seconds`."""

    def __init__(self, study: Study, result: Bound, seconds: float) -> None:
        self._study, self._problem, self._result, self._seconds = study, study.problem, result, seconds
        self._acceptable = acceptable = study.question.acceptable
        self._figures: dict[str, Any] = {}
        least = least_probability(study.problem, practical_gap(study.problem), Clock(seconds))
        self._content: dict[str, Any] = {
            "title": study.title or "Untitled study",
            "made": f"louq {version('louq')}, {date.today().isoformat()}",
            "number": probability_up(result.proved),
            "claim": words.claim(study.problem, study.output, result),
            "details": [
                f"{words.bracket(study, result)} The least probability of failure is {probability_down(least)}."
            ],
            "verdict": words.judgement(result, acceptable),
            "assumptions": words.assumptions(study),
            "cautions": [words.FIT_IS_ASSUMPTION, words.MEAN_FROM_SERVICE],
            "data": tables.data_sheet(study),
            "used": len(study.problem.values),
            "notes": study.notes(),
        }

    def worst_case(self) -> None:
        problem, witness = self._problem, self._result.witness
        labels = [*tables.input_labels(self._study), self._study.output.label]
        through, order = telling_point(problem, witness), telling_axes(problem, witness)
        line = LinePlot(_LOOK)
        line.show(problem, labels, slice_through(problem, through, order[:1]), witness)
        self._figures["line"] = line.plot
        if len(order) > 1:
            plane = PlanePlot(_LOOK)
            plane.show(problem, labels, slice_through(problem, through, order[:2]), witness)
            self._figures["plane"] = plane.plot
        self._content["witness"] = tables.witness_sheet(self._study, witness)

    def comparison(self) -> None:
        problem, proved = self._problem, self._result.proved
        sizes = diameters(problem, time_limit=self._seconds)
        others = list(other_bounds(problem, sizes))
        span = sweep_range(problem, "threshold")
        thresholds = np.linspace(*span, _CURVE_POINTS).tolist()
        points = list(sweep(problem, "threshold", thresholds, time_limit=self._seconds / _CURVE_POINTS))
        curve = SweepPlot(_LOOK, words.parameter_label(self._study, "threshold"), markov=True)
        curve.show(points, span, self._acceptable)
        curve.mark(problem.threshold, proved)
        self._figures["curve"] = curve.plot
        self._figures["other_bounds"] = charts.other_bounds(_LOOK, others, proved, self._acceptable)
        self._content |= {"sizes": words.sizes(self._study, sizes), "other_bounds": words.other_bound_terms(others)}

    def reasons(self) -> None:
        self._content["relevance"] = words.relevance(explain(self._problem, time_limit=self._seconds))
        if self._acceptable is not None:
            remedies = what_it_would_take(self._problem, self._acceptable)
            self._content["remedies"] = [
                (words.parameter_name(self._problem, found.parameter), words.remedy(self._study, found))
                for found in remedies
            ]

    def shots(self) -> None:
        """The study's own shots; or, if none is pending, a few that the planner suggests."""
        study, problem = self._study, self._problem
        self._content |= {"shots": tables.shot_sheet(study), "no_guarantee": words.PREDICTION_IS_NO_GUARANTEE}
        if len(steps := list(bound_history(study))) > 1:
            self._figures["history"] = charts.history(_LOOK, steps, "Result", self._acceptable)
        rig = replace(study.rig, pending=())
        pending = np.reshape(study.rig.pending, (-1, len(study.inputs))).clip(*problem.ranges.T)
        try:
            found = replay(problem, rig, list(pending)) if len(pending) else plan(problem, _SUGGESTED_SHOTS, rig=rig)
        except LouqError as error:
            self._content["plan_note"] = str(error)
            return
        self._content |= {
            "plan": tables.proposal_sheet(study, found.shots),
            "plan_is_pending": bool(len(pending)),
            "plan_note": found.note,
        }
        if found.shots:
            self._figures["plan"] = charts.batch(_LOOK, found, self._acceptable)

    def html(self) -> str:
        for plot in self._figures.values():
            plot.update(sizing_mode="fixed", output_backend="svg", **_FIGURE_SIZE)
        script, figures = components(self._figures)
        # The core of BokehJS alone: its usual loader adds every extension, and some of those fetch files.
        library = (bokehjs_path() / "js" / "bokeh.min.js").read_text("utf-8")
        return TEMPLATES.get_template("report.html").render(
            **self._content, figures=figures, script=script, library=library, colours=css_variables()
        )
