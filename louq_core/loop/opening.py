"""The study that a loop begins with: the one that it is given, or what an earlier run saved of it.

All that can be refused is refused here, before any call is paid for.
"""

import os
import reprlib
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path

from louq_core.analysis.planning.rig import Rig
from louq_core.errors import BadInput
from louq_core.files.limits import MAX_SAVED_BYTES, read_file
from louq_core.files.study_file import LoadedStudy, open_study, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.knowledge.problem import Problem
from louq_core.loop.sameness import differences, observations, other_assumptions
from louq_core.study import facts
from louq_core.study.from_problem import study_of, with_named_distributions, with_rig, with_room_for_error
from louq_core.study.shots import with_log_split, with_records_seen
from louq_core.study.study import Study

Source = Problem | LoadedStudy | str | os.PathLike[str]
# A warning points at the user's call of `simulate`.
_CALLER = 3


def given_study(source: Source, rig: Rig | None, acceptable: float | None) -> Study:
    if isinstance(source, Problem):
        study = study_of(source)
    elif isinstance(source, LoadedStudy):
        study = with_rig(study_of(source.problem, source.title), source.rig).with_question(acceptable=source.acceptable)
    elif isinstance(source, str | os.PathLike):
        study, notes = open_study(source)
        for note in notes:
            warnings.warn(note.message, stacklevel=_CALLER)
    else:
        raise BadInput(f"Give a Problem, a loaded study or the path of a study file, not {reprlib.repr(source)}.")
    if facts.DATA in study.off:
        raise BadInput("The study's data are switched off, so no result would count. Switch them on.")
    if rig is not None:
        study = with_rig(study, rig)
    return study if acceptable is None else study.with_question(acceptable=acceptable)


def error_of_results(study: Study, rig: Rig | None) -> float:
    """The measurement error of a new result: the rig's, or the study's, or else the largest in its table."""
    for error in (None if rig is None else rig.error, study.rig.error):
        if error is not None:
            return float(error)
    return study.stated_problem.largest_error


def saved_content(path: Path) -> bytes | None:
    """None if there is no file yet."""
    return read_file(path, MAX_SAVED_BYTES) if os.path.lexists(path) else None


def study_to_save(given: Study, error: float, path: Path, content: bytes | None) -> Study:
    """`given`, or the study in the file's `content` if that is the same one further on. The file may be empty."""
    given = with_named_distributions(given)
    study = ready(_resumed(given, error, path, content) if content else given, error)
    reopened, _ = parse_study(study_bytes(study), None)
    if lost := differences(study.problem, reopened.problem):
        raise BadInput(f"A study file cannot hold this problem's {' and '.join(lost)}. Run it without saving.")
    return study


def ready(study: Study, error: float) -> Study:
    """The study as it must be to take planned shots."""
    return with_room_for_error(with_log_split(study), error)


def _resumed(given: Study, error: float, path: Path, content: bytes) -> Study:
    try:
        saved, _ = parse_study(content, path.parent, path)
    except BadInput as cause:
        raise BadInput(f"Cannot resume from {path}, which is left as it is. {cause}") from cause
    if differing := other_assumptions(given.problem, saved.problem) or _other_data(given, saved, error):
        raise BadInput(
            f"{path} holds another problem: it differs in {', '.join(differing)}. It is left as it is. Save to another"
            " file, or give this one's path as the problem to carry on with what it says."
        )
    saved = with_records_seen(saved, {position + 1 for position in given.problem.planned_from})
    if given.question.acceptable is not None:
        saved = saved.with_question(acceptable=given.question.acceptable)
    rig = given.rig
    says_something = any((rig.steps, rig.levels, rig.ranges, rig.limits, rig.candidates, rig.pending, rig.avoid))
    return with_rig(saved, rig) if says_something else saved


def _other_data(given: Study, saved: Study, error: float) -> list[str]:
    """The saved study may have more shots, and rows that were switched off since. It may use no other rows."""
    if facts.DATA in saved.off:
        return ["its data, which are switched off"]
    stated = Counter(observations(given.problem))
    if stated - Counter(observations(replace(saved, exclude=frozenset()).problem)):
        return ["observations"]
    shot_rows = {shot.position for shot in saved.plan.shots}
    for row, observation in zip(saved.used_rows.tolist(), observations(saved.problem), strict=True):
        if observation in stated:
            continue
        if row not in shot_rows:
            return ["observations"]
        *_, recorded_error = observation
        if recorded_error < error:
            return ["the error of its results"]
    return []
