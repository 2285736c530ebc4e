"""What further shots may give."""

import math

from louq_app.present.words.assumed import (
    parameter_name,
    remedy,
)
from louq_app.present.words.phrases import acceptable_share, counted
from louq_core.analysis.planning.candidates import Outcomes
from louq_core.analysis.planning.outlook import Outlook
from louq_core.analysis.standing import best_outcome
from louq_core.rounding import probability_up
from louq_core.study.study import Study

PREDICTION_IS_NO_GUARANTEE = (
    "Predictions are no guarantee: they are the middle of what is possible, and any shot may gain nothing."
)


def what_if(study: Study, found: Outcomes) -> str:
    if math.isnan(found.bound_if_predicted):
        effect = "would refute the mean"
    else:
        effect = f"would give {probability_up(found.bound_if_predicted)}"
    return (
        f"The predicted {study.output.amount(found.predicted, 4)} {effect}. Other outcomes give"
        f" {probability_up(best_outcome(found))} to {probability_up(found.before)}."
    )


def outlook(study: Study, found: Outlook, acceptable: float) -> str:
    limit = acceptable_share(acceptable)
    if found.needed == 0:
        return f"The bound is within {limit} with no further shot."
    if found.needed is not None:
        return f"About {counted(found.needed, 'shot')} would reach {limit}, if they turn out as predicted."
    text = (
        f"Shots alone will not reach {limit}, by these predictions: after {counted(found.tried, 'shot')} the bound is"
        f" still {probability_up(found.floor)}. "
    )
    if (needed := found.needed_without_limits) is not None:
        text += f"The rig's limits stand in the way: without them, about {counted(needed, 'shot')} would do. "
    if found.remedy is None:
        return text + "No single assumption is enough either; the mean and the slopes must be tightened together."
    name = parameter_name(study.problem, found.remedy.parameter)
    return text + f"Work on this instead. {name}: {remedy(study, found.remedy)}."
