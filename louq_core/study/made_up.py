"""Shots at a made-up response, for teaching. Their rows are named so that no one takes them for measurements."""

from collections.abc import Iterator

from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.choice import best_shot
from louq_core.analysis.synthetic import Fitted
from louq_core.analysis.verdict import is_acceptable
from louq_core.arrays import Floats
from louq_core.bounds.solve import bound, practical_gap
from louq_core.study.cells import Cell
from louq_core.study.study import Study

_DECIMALS = 2


def with_shot(study: Study, truth: Fitted, x: Floats) -> Study:
    """`study` with one more row: the setting `x` (K,), and what `truth` gives there."""
    row = len(study.table.rows)
    values = [*x.tolist(), round(float(truth(x)), _DECIMALS)]
    cells: dict[int, Cell] = dict(zip(study.used_columns, values, strict=False))
    if study.id is not None:
        cells[study.column(study.id)] = f"made up {row + 1 - len(truth.data.values)}"
    return study.with_cells(row, cells)


def planner_shots(study: Study, truth: Fitted, most: int) -> Iterator[Study]:
    """`study` after each shot that the planner chooses, until it is proved safe or the `most` are fired."""
    acceptable = study.question.acceptable
    for _ in range(most):
        proved = bound(study.problem, gap=practical_gap(study.problem)).proved
        if is_acceptable(proved, acceptable or 0):
            return
        if (x := best_shot(Campaign(study.problem, study.rig, acceptable), None)) is None:
            return
        study = with_shot(study, truth, x)
        yield study
