"""A study for a problem and a rig that were built in Python."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from louq_core.analysis.planning.rig import Rig
from louq_core.errors import BadInput
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.scipy_names import by_name
from louq_core.knowledge.service import ScipyDistribution, Service
from louq_core.knowledge.upstream import Upstream
from louq_core.study.cells import Cell
from louq_core.study.chain import Linked
from louq_core.study.facts import service_fact
from louq_core.study.log import ServiceLog
from louq_core.study.parts import Input, Output, Question
from louq_core.study.results import Result
from louq_core.study.shots import NO_RESULT, accepted
from louq_core.study.study import Study
from louq_core.study.table import Table


def study_of(problem: Problem, title: str = "") -> Study:
    """A study whose problem is this one."""
    names = problem.names
    for name in names:
        if names.count(name) > 1:
            raise BadInput(f'Two inputs are named "{name}". Give each its own name.')
    id_column, response = _free_name("id", names), _free_name("response", names)
    observations = zip(problem.ids, problem.points.tolist(), problem.values.tolist(), problem.relation, strict=True)
    rows = [
        [name, *point, Result(value, relation).as_cell()]  # type: ignore[arg-type]
        for name, point, value, relation in observations
    ]
    services = zip(names, problem.service, strict=True)
    muted = [name for name, service in services if isinstance(service, Upstream) and service.is_muted]
    study = Study(
        Table.of([id_column, *names, response], rows),
        tuple(_input(problem, axis) for axis in range(len(names))),
        Output(response, tolerance=problem.tolerance, error=problem.largest_error, limits=problem.limits),
        Question(
            problem.threshold, problem.fails, problem.mean_at_least, problem.mean_at_most, bool(problem.independent)
        ),
        title,
        id_column,
        log=_log(problem),
        off=frozenset(map(service_fact, muted)),
        correlations=problem.correlations,
        model=problem.model,
    )
    return study if (problem.error == problem.largest_error).all() else _with_errors(study, problem.error.tolist())


def _free_name(name: str, taken: Sequence[str]) -> str:
    while name in taken:
        name += "'"
    return name


def _input(problem: Problem, axis: int) -> Input:
    low, high = problem.ranges[axis].tolist()
    service = problem.service[axis]
    if isinstance(service, Upstream) and not isinstance(service, Linked):
        service = Linked(study_of(service.problem, service.title))
    part = Input(
        problem.names[axis],
        range=(low, high),
        scale="log" if problem.scale[axis] == "log" else "linear",
        exponent=float(problem.exponent[axis]),
        error=float(problem.setting_error[axis]),
        service=service,
    )
    return part.with_slopes(*problem.slope_limits[axis].tolist())


def _log(problem: Problem) -> ServiceLog | None:
    if problem.log is None:
        return None
    rows: list[list[Cell]] = [["" if math.isnan(value) else value for value in row] for row in problem.log.tolist()]
    planned_from = frozenset(position + 1 for position in problem.planned_from)
    return ServiceLog(Table.of(problem.names, rows), problem.confidence, planned_from)


def _with_errors(study: Study, errors: Sequence[float]) -> Study:
    """The study with a new column, which holds each row's measurement error."""
    table = study.table
    name = _free_name("error", table.columns)
    rows = tuple((*row, error) for row, error in zip(table.rows, errors, strict=True))
    wider = replace(table, columns=(*table.columns, name), rows=rows, units=(*table.units, ""))
    return replace(study, table=wider, output=replace(study.output, error=name))


def with_room_for_error(study: Study, error: float) -> Study:
    """The same study, in which a new row can have this measurement `error`."""
    if isinstance(study.output.error, str) or study.output.error == error:
        return study
    return _with_errors(study, [study.output.error] * len(study.table.rows))


def with_named_distributions(study: Study) -> Study:
    """Each SciPy distribution, at any depth, as a file names it. Raises `BadInput` for one that has no such name."""
    return replace(study, inputs=tuple(replace(part, service=_named_service(part)) for part in study.inputs))


def _named_service(part: Input) -> Service | None:
    if isinstance(part.service, ScipyDistribution):
        return by_name(part.service, part.name, *part.range)
    if isinstance(part.service, Linked):
        return Linked(with_named_distributions(part.service.study))
    return part.service


def with_rig(study: Study, rig: Rig) -> Study:
    """The rig's limits in place of the study's, and those of its pending and avoided settings that the study lacks."""
    rig.check(study.problem)
    study = replace(study, inputs=tuple(_on_rig(part, rig) for part in study.inputs))
    study = study.with_plan(limits=tuple(rig.limits), candidates=tuple(map(_floats, rig.candidates)))
    tried = set(map(_floats, study.table.numbers_under([part.name for part in study.inputs]).tolist()))
    for setting in map(_floats, rig.avoid):
        if setting not in tried:
            cells: list[Cell] = [*setting, NO_RESULT]
            study = study.with_cells(len(study.table.rows), dict(zip(study.used_columns, cells, strict=False)))
    planned = {shot.x for shot in study.plan.shots}
    return accepted(study, [(np.array(x), None) for x in map(_floats, rig.pending) if x not in planned])


def _on_rig(part: Input, rig: Rig) -> Input:
    step, plan_range = rig.steps.get(part.name), None
    if part.name in rig.ranges:  # a file has no infinite ends
        low, high = _floats(rig.ranges[part.name])
        plan_range = (part.range[0] if math.isinf(low) else low, part.range[1] if math.isinf(high) else high)
    levels = _floats(rig.levels.get(part.name, ()))
    return replace(part, step=None if step is None else float(step), levels=levels, plan_range=plan_range)


def _floats(values: Sequence[float]) -> tuple[float, ...]:
    return tuple(map(float, values))
