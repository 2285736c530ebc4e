"""What a user must be told, though it does not stop the work."""

from dataclasses import dataclass
from enum import StrEnum


class NoteKind(StrEnum):
    """What a note is about. Programs go by these values, so they never change; a message may be reworded."""

    # Reading a table
    ENCODING_GUESSED = "encoding_guessed"
    SHEET_GUESSED = "sheet_guessed"
    DECIMAL_MARK_GUESSED = "decimal_mark_guessed"
    PREAMBLE_SKIPPED = "preamble_skipped"
    FOOTER_SKIPPED = "footer_skipped"
    HIDDEN_ROWS = "hidden_rows"
    PER_CENT_CELLS = "per_cent_cells"
    MERGED_CELLS = "merged_cells"
    FORMAT_1_READING = "format_1_reading"
    # Using its rows
    ROW_LEFT_OUT = "row_left_out"
    ROW_EXCLUDED = "row_excluded"
    UNITS_DISAGREE = "units_disagree"
    NO_ROW_SELECTED = "no_row_selected"
    # Using a service log
    LOG_LACKS_INPUT = "log_lacks_input"
    LOG_VALUE_MISSING = "log_value_missing"
    LOG_OUTSIDE_RANGE = "log_outside_range"
    LOG_COLUMN_UNUSED = "log_column_unused"
    # Drafting a study
    THRESHOLD_GUESSED = "threshold_guessed"
    NO_MEAN = "no_mean"
    MEAN_IS_ASSUMED = "mean_is_assumed"
    SLOPES_FITTED = "slopes_fitted"
    DIRECTIONS_FROM_SOME_ROWS = "directions_from_some_rows"
    ROLE_DOUBTFUL = "role_doubtful"
    CATEGORY_IGNORED = "category_ignored"
    CODE_SUSPECTED = "code_suspected"
    LOG_SCALE_OFFERED = "log_scale_offered"
    WHOLE_NUMBERS = "whole_numbers"
    INPUTS_TIED = "inputs_tied"
    # Cutting a distribution to its range
    DISTRIBUTION_CUT = "distribution_cut"
    CUT_OFF_MATTERS = "cut_off_matters"
    # Taking an input from another study
    OUTSIDE_RANGE = "outside_range"
    # Giving a verdict
    ROWS_WITHOUT_NUMBER = "rows_without_number"
    LEFT_OUT_MAY_FAIL = "left_out_may_fail"
    MEAN_FAR_FROM_DATA = "mean_far_from_data"
    ROWS_FILTERED = "rows_filtered"
    PER_CENT_OR_FRACTION = "per_cent_or_fraction"
    ASSUMPTIONS_FITTED = "assumptions_fitted"
    MODEL_LIMITS_NOTHING = "model_limits_nothing"
    MODEL_MAY_CLASH = "model_may_clash"
    OPEN_BRACKET = "open_bracket"
    # Reading a run sheet
    RESULTS_RECORDED = "results_recorded"
    RESULT_MISSING = "result_missing"
    RESULT_CHANGED = "result_changed"
    RESULT_STAYS_RETRACTED = "result_stays_retracted"
    SHOT_UNPLANNED = "shot_unplanned"
    SETTING_CHANGED = "setting_changed"
    RESULTS_CONTRADICT = "results_contradict"


@dataclass(frozen=True)
class Note:
    """`message` is complete by itself. `place` says where the user finds the cause, such as "Line 4", if anywhere."""

    kind: NoteKind
    message: str
    place: str = ""

    def __str__(self) -> str:
        return self.message
