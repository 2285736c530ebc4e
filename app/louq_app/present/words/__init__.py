"""Results as plain sentences, the same on the pages, in the terminal and in the report. No markup."""

from louq_app.present.words.assumed import (
    FIT_IS_ASSUMPTION,
    MEAN_FROM_SERVICE,
    NO_MEAN,
    assumptions,
    independence,
    parameter_label,
    parameter_name,
    parameter_unit,
    remedy,
    switched_off,
)
from louq_app.present.words.comparisons import other_bound_terms, sizes
from louq_app.present.words.drafts import doubt, draft_notes, spans_decades, suspected_code, whole_numbers
from louq_app.present.words.headline import bracket, claim, judgement, sampled
from louq_app.present.words.known import fact, fact_label, service, slope_unit, slopes
from louq_app.present.words.observations import RELEVANCE, RELEVANCE_OPEN, relevance
from louq_app.present.words.phrases import counted, joined, setting
from louq_app.present.words.searches import collapse, search_outcome
from louq_app.present.words.shots import PREDICTION_IS_NO_GUARANTEE, outlook, what_if
from louq_app.present.words.suggestions import DIRECTION_IS_ASSUMPTION, DIRECTIONS_FROM_SOME_ROWS, advice

__all__ = [
    "DIRECTIONS_FROM_SOME_ROWS",
    "DIRECTION_IS_ASSUMPTION",
    "FIT_IS_ASSUMPTION",
    "MEAN_FROM_SERVICE",
    "NO_MEAN",
    "PREDICTION_IS_NO_GUARANTEE",
    "RELEVANCE",
    "RELEVANCE_OPEN",
    "advice",
    "assumptions",
    "bracket",
    "claim",
    "collapse",
    "counted",
    "doubt",
    "draft_notes",
    "fact",
    "fact_label",
    "independence",
    "joined",
    "judgement",
    "other_bound_terms",
    "outlook",
    "parameter_label",
    "parameter_name",
    "parameter_unit",
    "relevance",
    "remedy",
    "sampled",
    "search_outcome",
    "service",
    "setting",
    "sizes",
    "slope_unit",
    "slopes",
    "spans_decades",
    "suspected_code",
    "switched_off",
    "what_if",
    "whole_numbers",
]
