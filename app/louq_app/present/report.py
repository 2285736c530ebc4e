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
from louq_app.present.plots.band import BandPlot
from louq_app.present.plots.curves import suits_log_scale
from louq_app.present.plots.residuals import ResidualPlot
from louq_app.present.plots.slices import LinePlot, PlanePlot
from louq_app.present.plots.zones import ZoneMap
from louq_app.present.ranges import round_steps, sweep_range
from louq_app.present.theme import Look, css_variables
from louq_app.present.words import maps, models, responses
from louq_app.present.words.assumed import independence
from louq_app.present.words.shots import advice, open_note
from louq_core import LouqError, diameters, explain
from louq_core.analysis.budget import has_many_inputs, rests_on_ceiling
from louq_core.analysis.deciding import deciding_bound
from louq_core.analysis.planning.batch import plan, replay
from louq_core.analysis.planning.brackets import start_of
from louq_core.analysis.planning.split import without_log
from louq_core.analysis.sensitivity import SweepPoint, rough_curve, sweep, what_it_would_take
from louq_core.analysis.slices import is_mapped_by_zones, slice_through, telling_axes, telling_point
from louq_core.analysis.verdict import OTHER_BOUND_SECONDS, markov_bound, other_bounds
from louq_core.bounds.bracket import Bound, narrowest
from louq_core.bounds.clock import TIME_LIMIT, Clock
from louq_core.bounds.response.public import ResponseSearch, risk_level
from louq_core.bounds.solve import GAP, practical_gap
from louq_core.knowledge.problem import Problem
from louq_core.rounding import probability_down, probability_up
from louq_core.study.cautions import cautions
from louq_core.study.cut_off import cut_off_notes
from louq_core.study.history import bound_history
from louq_core.study.notes import Note
from louq_core.study.study import Study
from louq_core.study.worth import Kind, no_lower_than, steps_of, worths

_LOOK = Look()
_FIGURE_SIZE = {"width": 660, "height": 330}
_MAP_HEIGHT = 440
_SUGGESTED_SHOTS = 3
_CURVE_POINTS = 20
_BAND_GAP, _BAND_THRESHOLDS = 3e-3, 40
# With many inputs a bracket soon stops moving, and as a rule stays open however long it is given.
_MANY_INPUTS_SECONDS, _MANY_INPUTS_CURVE_POINTS = 1.0, 6


def report_bytes(
    study: Study,
    *,
    time_limit: float | None = None,
    callback: Callable[[str], bool | None] = lambda _: False,
    solved: Callable[[Bound], None] = lambda _: None,
) -> bytes | None:
    """The report, or None if `callback`, which hears of each part, cancels. `solved` is given its bracket."""
    problem = study.problem
    if time_limit is None:
        time_limit = _MANY_INPUTS_SECONDS if _stays_open(problem) else TIME_LIMIT
    result = deciding_bound(problem, study.question.acceptable, time_limit, lambda _: callback("Solving"))
    if result.status == "time_limit" and rests_on_ceiling(problem):  # the plan's start is reached on any machine
        result = narrowest(problem, start_of(without_log(problem)).stated, result)
        if result.proved - result.attained <= practical_gap(problem):
            result = replace(result, status="converged")
    solved(result)
    report = _Report(study, result, time_limit / 3)
    parts = {
        "Weighing each fact": report.staircase,
        "Drawing the worst case": report.worst_case,
        "Varying the threshold": report.curve,
        "Comparing bounds": report.comparison,
        "Finding what matters": report.reasons,
        "Adding the plan": report.shots,
    }
    for name, add in parts.items():
        if result.status == "cancelled" or callback(name):
            return None
        add()
    return report.html().encode(errors="replace")


def report_warnings(study: Study, result: Bound) -> list[Note]:
    still_open = [] if result.status == "converged" else [open_note(result.attained, result.proved)]
    return [*cautions(study, result), *still_open]


def _stays_open(problem: Problem) -> bool:
    """A log or service conditions keep the usual time, which their sampled statement needs."""
    return has_many_inputs(problem) and not problem.has_service and problem.log is None


class _Report:
    """Each part adds to the template's `content` and `figures`, and has so many `seconds`."""

    def __init__(self, study: Study, result: Bound, seconds: float) -> None:
        self._study, self._problem, self._result, self._seconds = study, study.problem, result, seconds
        self._acceptable = acceptable = study.question.acceptable
        self._figures: dict[str, Any] = {}
        reminders = [words.FIT_IS_ASSUMPTION] if np.isfinite(study.problem.lipschitz).any() else []
        if study.problem.model is not None:
            reminders += filter(None, [models.ERROR_IS_ASSUMPTION, models.evidence(study)])
        if study.problem.mean is not None:
            reminders.append(words.MEAN_FROM_SERVICE)
        least = probability_down(result.least)
        details = [f"{words.bracket(study, result)} The least probability of failure is {least}."]
        if assumed := independence(study):
            details.append(assumed)
        self._content: dict[str, Any] = {
            "title": study.title or "Untitled study",
            "made": f"louq {version('louq')}, {date.today().isoformat()}",
            "number": probability_up(result.proved),
            "claim": words.claim(study.problem, study.output, result, acceptable),
            "details": details,
            "verdict": words.judgement(result, acceptable),
            "assumptions": words.assumptions(study),
            "sampled": words.sampled(result),
            "warnings": report_warnings(study, result),
            "cautions": [*cut_off_notes(study), *reminders],
            "data": tables.data_sheet(study),
            "used": len(study.problem.values),
            "notes": study.notes(),
        }

    def staircase(self) -> None:
        """Each fact that is in use, the bound once it has come in, and the bound without it."""
        study, clock = self._study, Clock[None](self._seconds)
        names = steps_of(study.stated_problem, study.off)
        found: dict[tuple[str, Kind], float] = {(name, "so_far"): self._result.proved for name in names[-1:]}
        for worth in worths(study.stated_problem, study.off, self._result, clock.stopped):
            if worth.fact in names and isinstance(worth.result, Bound):
                found[worth.fact, worth.kind] = no_lower_than(worth.result, self._result)
        self._content["staircase"] = [
            (words.fact_label(study, name), found.get((name, "so_far")), found.get((name, "switched")))
            for name in names
        ]

    def worst_case(self) -> None:
        problem, witness = self._problem, self._result.witness
        labels = [*tables.input_labels(self._study), self._study.output.label]
        through, order = telling_point(problem, witness), telling_axes(problem, witness)
        line, cut = LinePlot(_LOOK), slice_through(problem, through, order[:1])
        line.show(problem, labels, cut, witness)
        self._figures["line"] = line.plot
        self._content["line_key"] = maps.line_key(self._study, through, order[0])
        if problem.model is not None and len(problem.values):
            residuals = ResidualPlot(_LOOK)
            residuals.show(problem, [*labels[:-1], models.residual_label(self._study)], cut)
            self._figures["residuals"] = residuals.plot
            self._content["residual_key"] = models.residual_key(self._study)
        if is_mapped_by_zones(problem):
            zones, cut = ZoneMap(_LOOK), slice_through(problem, through, order[:2])
            zones.show(problem, labels, cut, witness)
            self._figures["zones"] = zones.plot
            self._content["zone_key"] = f"{maps.ZONES}. {maps.zone_key(self._study, through, cut.grid)}"
        elif len(order) > 1:
            plane = PlanePlot(_LOOK)
            plane.show(problem, labels, slice_through(problem, through, order[:2]), witness)
            self._figures["plane"] = plane.plot
        self._content["witness"] = tables.witness_sheet(self._study, witness)
        self._content["no_points"] = maps.no_points(self._study)

    def curve(self) -> None:
        problem, span = self._problem, sweep_range(self._problem, "threshold")
        if _stays_open(problem) and self._seconds < _MANY_INPUTS_SECONDS:
            points = rough_curve(problem, round_steps(*span, _MANY_INPUTS_CURVE_POINTS))
        else:
            gap, seconds = max(practical_gap(problem), GAP), self._seconds / _CURVE_POINTS
            points = list(sweep(problem, "threshold", round_steps(*span, _CURVE_POINTS), gap=gap, time_limit=seconds))
        points = [point for point in points if point.value != problem.threshold]
        points.append(
            SweepPoint(problem.threshold, self._result, None if problem.mean is None else markov_bound(problem))
        )
        risk = responses.promise_risk(self._study)
        search = ResponseSearch(problem, [risk_level(problem.fails, risk)], _BAND_GAP, _BAND_THRESHOLDS, self._seconds)
        for point in points:
            if point.bound is not None:
                search.add(point.value, point.bound)
        found = search.run(Clock(self._seconds / 3))
        self._content["answer"] = responses.answer(self._study, found)
        self._content["band_key"] = responses.band_key(self._study)
        curve = BandPlot(_LOOK, words.parameter_label(self._study, "threshold"), log=suits_log_scale(problem, risk))
        curve.show(found, points, problem.fails, span, risk, self._acceptable)
        curve.mark(problem.threshold, self._result.proved)
        self._figures["curve"] = curve.plot

    def comparison(self) -> None:
        sizes = None if self._problem.mean is None else diameters(self._problem, time_limit=self._seconds)
        if others := list(other_bounds(self._problem, sizes, min(self._seconds, OTHER_BOUND_SECONDS))):
            self._figures["other_bounds"] = charts.other_bounds(_LOOK, others, self._result.proved, self._acceptable)
        self._content["other_bounds"] = words.other_bound_terms(others)
        if sizes is not None:
            self._content["sizes"] = words.sizes(self._study, sizes)

    def reasons(self) -> None:
        self._content["relevance"] = words.relevance(self._problem, explain(self._problem, time_limit=self._seconds))
        if self._acceptable is not None:
            remedies = what_it_would_take(self._problem, self._acceptable)
            self._content["remedies"] = [
                (words.parameter_name(self._problem, found.parameter), advice(self._study, found)) for found in remedies
            ]

    def shots(self) -> None:
        """The study's own shots; or, if none is pending, a few that the planner suggests."""
        study, problem = self._study, self._problem
        self._content |= {"shots": tables.shot_sheet(study), "no_guarantee": words.PREDICTION_IS_NO_GUARANTEE}
        has_results = any(shot.position is not None for shot in study.plan.shots)
        if has_results and len(steps := list(bound_history(study))) > 1:
            self._figures["history"] = charts.history(_LOOK, steps, "Result", self._acceptable)
        rig = replace(study.rig, pending=())
        pending = np.reshape(study.rig.pending, (-1, len(study.inputs))).clip(*problem.ranges.T)
        try:
            if len(pending):
                found = replay(problem, rig, list(pending))
            else:  # a report saves nothing, so it aims at no record of a log that the study still counts
                found = plan(problem, _SUGGESTED_SHOTS, rig=rig, acceptable=self._acceptable)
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
        if "zones" in self._figures:
            self._figures["zones"].height = _MAP_HEIGHT
        script, figures = components(self._figures)
        # The core of BokehJS alone: its usual loader adds every extension, and some of those fetch files.
        library = (bokehjs_path() / "js" / "bokeh.min.js").read_text("utf-8")
        return TEMPLATES.get_template("report.html").render(
            **self._content,
            rounded_up=probability_up,
            figures=figures,
            script=script,
            library=library,
            colours=css_variables(),
        )
