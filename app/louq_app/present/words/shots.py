"""What further shots may give."""

import math

from louq_app.present.words.assumed import (
    parameter_name,
    remedy,
)
from louq_app.present.words.phrases import acceptable_share, counted, percent
from louq_core.analysis.planning.batch import Plan, can_predict, is_open
from louq_core.analysis.planning.candidates import Outcomes
from louq_core.analysis.planning.outlook import Outlook
from louq_core.analysis.planning.split import aims_at_log
from louq_core.analysis.sensitivity import Remedy
from louq_core.analysis.standing import best_outcome
from louq_core.analysis.verdict import is_acceptable
from louq_core.rounding import probability_down, probability_up, risk_percent
from louq_core.study.notes import Note, NoteKind
from louq_core.study.study import Study

PREDICTION_IS_NO_GUARANTEE = (
    "Predictions are no guarantee: they are guesses within what is possible, and any shot may gain nothing."
)
SET_ASIDE = "Plan from a part of the log"
HOW_TO_SPLIT = f'To set a part aside, press "{SET_ASIDE}" on the Next shots page, and save the study.'


def what_if(study: Study, found: Outcomes) -> str:
    predicted = f"The predicted {study.output.amount(found.predicted, 4)}"
    if math.isnan(found.bound_if_predicted):
        effect = "would refute the mean"
    else:
        effect = f"would give {probability_up(found.bound_if_predicted)}"
    text = (
        f"{predicted} {effect}. Other outcomes give"
        f" {probability_up(best_outcome(found))} to {probability_up(found.before)}."
    )
    if found.settled is None:
        return text
    passing, failing = (f"{100 * share:.2g}%" if share < 0.1 else f"{share:.0%}" for share in found.settled)
    if aims_at_log(study.problem):
        return f"{predicted} would make {passing} of the records set aside sure to pass, and {failing} sure to fail."
    return f"{text} The predicted one makes about {failing} of runs sure to fail." if found.settled[1] else text


def log_split(study: Study) -> str | None:
    """Which of the log's records the planner may see, if the log is what it would aim at."""
    problem = study.problem
    if problem.log is None or not aims_at_log(problem):
        return None
    if not problem.planned_from:
        return (
            f"All {counted(len(problem.log), 'record')} of the service log are counted, so the planner sees none. It"
            " can aim at a random part of them, which is then never counted again."
        )
    seen = len(problem.planned_from)
    return (
        f"Shots are aimed at {seen:,} of the log's {counted(len(problem.log), 'record')}, and only the other"
        f" {len(problem.log) - seen:,} are counted. The study holds this split, so keep the saved file."
    )


def open_bracket(found: Plan) -> str:
    """Empty unless the plan starts from an open bracket."""
    return open_note(found.attained, found.start).message if is_open(found) else ""


def open_note(attained: float, proved: float) -> Note:
    return Note(
        NoteKind.OPEN_BRACKET,
        f"The bracket is open: the worst case lies between {probability_down(attained)} and {probability_up(proved)}."
        " The bounds here are valid, but may not be the tightest.",
    )


def advice(study: Study, found: Remedy) -> str:
    """What one assumption would have to be, with a caution if no result bears that out."""
    if not found.beyond_data:
        return remedy(study, found)
    side = "above" if study.question.fails == "below" else "below"
    return f"{remedy(study, found)}, which is beyond all the data: it lies {side} every result"


def outlook(study: Study, found: Outlook, acceptable: float) -> str:
    limit = acceptable_share(acceptable)
    if found.needed is not None:
        return _verdict_ahead(study, found, found.needed, limit)
    if found.needed_by_sampling is not None:
        return _sampled_ahead(study, found, found.needed_by_sampling, limit)
    problem = study.problem
    if not can_predict(problem):
        return "How many shots a verdict needs can be told once there are data to predict from."
    text = f"{_no_verdict(study, found, limit)} "
    if (needed := found.needed_without_limits) is not None:
        text += f"The rig's limits stand in the way: without them, about {counted(needed, 'shot')} would do. "
    if found.remedy is not None:
        name = parameter_name(problem, found.remedy.parameter)
        return text + f"Work on this instead. {name}: {advice(study, found.remedy)}."
    if problem.has_model:
        return text + "No change to a single assumption is enough either. State more of service."
    if problem.mean is not None:
        return text + "No single assumption is enough either; the mean and the slopes must be tightened together."
    return text + "No single slope or tolerance is enough either. State more of the directions or of service."


def sooner_by_spreading(batch: Plan, found: Outlook, acceptable: float) -> str:
    """Empty unless the space-filling design beside a `batch` that the user has edited needs fewer shots."""
    enough = [count for count, proved in enumerate(batch.space_filling, 1) if is_acceptable(proved, acceptable)]
    if not enough or (found.needed is not None and found.needed <= enough[0]):
        return ""
    return f"That is with this batch: a space-filling design would need only {enough[0]}."


def _as_predicted(shots: int) -> str:
    return f"if {'it turns' if shots == 1 else 'they turn'} out as predicted"


def _verdict_ahead(study: Study, found: Outlook, needed: int, limit: str) -> str:
    shots = f"About {counted(needed, 'shot')} would"
    as_predicted = _as_predicted(needed)
    if found.verdict == "unsafe":
        least = f"at least {risk_percent(found.least, up=False)} of runs fail, which exceeds {limit}"
        if needed == 0:
            return f"It is proved unsafe with no further shot: {least}."
        return f"{shots} prove it unsafe, {as_predicted}: {least}."
    if needed == 0:
        return f"The bound is within {limit} with no further shot."
    if study.problem.has_service:
        return f"{shots} prove it safe, within {limit}, {as_predicted}."
    return f"{shots} reach {limit}, {as_predicted}."


def _sampled_ahead(study: Study, found: Outlook, needed: int, limit: str) -> str:
    if aims_at_log(study.problem):
        text = f"A log proves nothing, but its sampled statement (at {percent(study.problem.confidence)} confidence)"
        caution = " That is judged by the records aimed at, so expect to need more."
    else:
        text = f"No proof is in sight within {counted(found.tried, 'shot')}, but the sampled statement"
        caution = ""
    if needed == 0:
        return f"{text} should be within {limit} with no further shot."
    return f"{text} would be within {limit} after about {counted(needed, 'shot')}, {_as_predicted(needed)}.{caution}"


def _no_verdict(study: Study, found: Outlook, limit: str) -> str:
    if not found.tried and study.problem.has_model:
        return f"Shots cannot improve on the model as it is stated, so they will not reach {limit}."
    after = f"by these predictions: after {counted(found.tried, 'shot')}"
    if found.sampled is not None and aims_at_log(study.problem):
        return (
            f"Shots alone will not bring the log's sampled statement within {limit}, {after} it would still be about"
            f" {risk_percent(found.sampled, up=True)}."
        )
    if not study.problem.has_service:
        return f"Shots alone will not reach {limit}, {after} the bound is still {probability_up(found.floor)}."
    return (
        f"Shots alone will prove it neither safe nor unsafe, {after} between {risk_percent(found.least, up=False)} and"
        f" {risk_percent(found.floor, up=True)} of runs fail, against {limit}."
    )
