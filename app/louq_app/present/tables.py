"""Results as tables of plain cells, for the pages, the terminal, the report and CSV."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from louq_app.present.axes import tidy
from louq_core.analysis.constants import Advice
from louq_core.analysis.planning.batch import Proposal
from louq_core.analysis.relevance import Explanation
from louq_core.analysis.sensitivity import SweepPoint
from louq_core.analysis.validation import validation
from louq_core.bounds.search import Generation
from louq_core.knowledge.scenario import Scenario, failing_points
from louq_core.rounding import probability_down, probability_up
from louq_core.study.cells import Cell
from louq_core.study.study import Study

ERRORS = {
    "inconsistent_data": "contradicts the data",
    "unreachable_mean": "mean out of reach",
    "bad_input": "no scenario found",
}


class Sheet(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def input_labels(study: Study) -> list[str]:
    return [part.label for part in study.inputs]


def witness_sheet(study: Study, witness: Scenario) -> Sheet:
    fails = failing_points(study.problem, witness)
    rows: list[list[Cell]] = [
        [
            *witness.points[n].tolist(),
            float(witness.weights[n]),
            float(witness.values[n]),
            "fails" if fails[n] else "passes",
        ]
        for n in np.argsort(-witness.weights, kind="stable")
    ]
    return Sheet([*input_labels(study), "share of runs", study.output.label, "outcome"], rows)


def row_states(study: Study) -> list[str]:
    """For each row of the table, why it is not used; empty if it is."""
    states = []
    for number, (selected, complete) in enumerate(zip(study.selected, study.complete, strict=True), 1):
        if not selected:
            states.append("filtered out")
        elif not complete:
            states.append("left out: no number")
        elif number in study.exclude:
            states.append("switched off")
        else:
            states.append("")
    return states


def data_sheet(study: Study) -> Sheet:
    """With a model in use, each observation also has its residual."""
    states = [state or "used" for state in row_states(study)]
    if study.problem.model is None:
        return Sheet([*study.table.columns, "use"], [(*row, states[n]) for n, row in enumerate(study.table.rows)])
    residuals = dict(zip(study.used_rows.tolist(), validation(study.stated_problem).residuals.tolist(), strict=True))
    rows = [
        (*row, tidy(residuals[n], digits=4) if n in residuals else "", states[n])
        for n, row in enumerate(study.table.rows)
    ]
    return Sheet([*study.table.columns, "less the model", "use"], rows)


def relevance_sheet(study: Study, found: Explanation) -> Sheet:
    """The observations that matter most come first."""
    sufficient, active = set(found.sufficient), set(found.active)
    redundant, undecided = set(found.redundant), set(found.undecided)

    def row(name: str) -> list[Cell]:
        if name in found.binding:
            binding, bound_without = "yes", probability_up(found.binding[name].proved, 6)
        elif name in undecided:
            binding, bound_without = "undecided", ""
        else:
            binding, bound_without = "", ""
        marks = ["yes" if name in group else "" for group in (sufficient, active, redundant)]
        return [name, binding, bound_without, *marks]

    def importance(name: str) -> tuple[bool, bool, bool]:
        return name in found.binding, name in sufficient, name in active

    rows = [row(name) for name in sorted(study.problem.ids, key=importance, reverse=True)]
    return Sheet(["observation", "binding", "bound without it", "in sufficient set", "active", "redundant"], rows)


def sweep_sheet(name: str, points: Sequence[SweepPoint]) -> Sheet:
    """Markov's bound and a sampled statement have their columns only where there are any."""

    def cells(point: SweepPoint) -> dict[str, Cell]:
        if (result := point.bound) is None:
            return {"note": ERRORS[point.error.kind] if point.error else ""}
        found: dict[str, Cell] = {
            "proved": float(probability_up(result.proved, 6)),
            "attained": float(probability_down(result.attained, 6)),
            "least": float(probability_down(result.least, 6)),
            "note": "" if result.status == "converged" else "gap still open",
        }
        if point.markov is not None:
            found["Markov"] = float(probability_up(point.markov, 6))
        if result.sampled is not None:
            found["sampled"] = float(probability_up(result.sampled.at_most, 6))
            found["confidence"] = result.sampled.confidence
        return found

    rows = [cells(point) for point in points]

    def if_any(*columns: str) -> list[str]:
        return [column for column in columns if any(column in row for row in rows)]

    columns = ["proved", "attained", *if_any("Markov"), "least", *if_any("sampled", "confidence"), "note"]
    return Sheet(
        [name, *columns],
        [[point.value, *(row.get(column, "") for column in columns)] for point, row in zip(points, rows, strict=True)],
    )


def proposal_sheet(study: Study, shots: Sequence[Proposal]) -> Sheet:
    """A prediction that is still being worked out is NaN, and shows as dots."""

    def predictions(shot: Proposal) -> list[Cell]:
        if np.isnan(shot.bound_if_predicted):
            return ["…", "…"]
        return [tidy(shot.predicted, digits=4), probability_up(shot.bound_if_predicted)]

    rows: list[list[Cell]] = [[n, *shot.x.tolist(), *predictions(shot)] for n, shot in enumerate(shots, 1)]
    return Sheet(["shot", *input_labels(study), "predicted", "then P̂"], rows)


def shot_sheet(study: Study) -> Sheet:
    output = study.column(study.output.name)
    rows: list[list[Cell]] = [
        [
            shot.id,
            *shot.x,
            "" if shot.predicted is None else tidy(shot.predicted, digits=6),
            "" if shot.row is None else study.table.rows[shot.row - 1][output],
            study.status_of(shot),
        ]
        for shot in study.plan.shots
    ]
    return Sheet(["shot", *input_labels(study), "predicted", study.output.label, "status"], rows)


def history_sheet(steps: Sequence[tuple[str | None, float | None]]) -> Sheet:
    return Sheet(
        ["after", "proved bound"],
        [(name or "start", "contradiction" if proved is None else probability_up(proved)) for name, proved in steps],
    )


def advice_sheet(study: Study, advice: Advice) -> Sheet:
    """The fitted slopes, beside those of `study`, which has the suggestions in it."""
    rows: list[list[Cell]] = [
        [
            part.label,
            f"{part.range[0]:g} to {part.range[1]:g}",
            *(float(fit.lipschitz[k]) for fit in advice.fits.values()),
            float(study.problem.lipschitz[k]),
        ]
        for k, part in enumerate(study.inputs)
    ]
    return Sheet(["input", "range", "least sum", "least gap size", f"suggested slope (× {advice.factor:g})"], rows)


def trace_sheet(study: Study, trace: Sequence[Generation]) -> Sheet:
    atoms = [f"{part.name} {what} {n}" for part in study.inputs for what in ("position", "weight") for n in (1, 2)]
    corners = [f"value {n + 1}" for n in range(len(trace[0].values))]
    rows = [
        [
            step.number,
            step.attained,
            *np.hstack([step.positions, step.weights]).ravel().tolist(),
            *step.values.tolist(),
            " ".join(study.inputs[event.axis].name for event in step.collapses),
        ]
        for step in trace
    ]
    return Sheet(["generation", "attained", *atoms, *corners, "collapsed"], rows)
