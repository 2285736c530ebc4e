"""Unsound changes to a model's intervals, to its envelopes, and to the solvers for a model with no mean."""

from tests.unsound.change import Change
from tests.unsound.service import service

INTERVALS, RULES, MODEL = (
    "tests/proofs/test_intervals.py",
    "tests/proofs/test_model_rules.py",
    "tests/core/test_model.py",
)
EXACT = f"{INTERVALS}::test_a_function_holds_its_exact_value_and_numpy_is_well_within_the_allowance"
ARITHMETIC = f"{INTERVALS}::test_arithmetic_holds_through_overflow_and_underflow"
WIDE = f"{INTERVALS}::test_wide_boxes_hold_the_values_inside"
TYPED = f"{INTERVALS}::test_a_typed_decimal_lies_in_its_interval_and_zero_stays_exact"
SLOPES = f"{INTERVALS}::test_slopes_hold_every_change_across_a_box"
GENERATED = f"{INTERVALS}::test_generated_formulas_hold_their_values_and_their_slopes"
SIGNS = f"{INTERVALS}::test_the_deciding_part_is_above_zero_at_the_same_points"
BRUTE = f"{RULES}::test_envelopes_and_contradictions_match_a_brute_force"
BOXES = f"{RULES}::test_limits_over_boxes_hold_the_envelope"
PLANES = f"{RULES}::test_a_plane_holds_the_probability_of_one_cell"
GRID = f"{RULES}::test_a_grid_holds_the_model_on_each_cell"
PINNED = f"{RULES}::test_a_bare_input_is_pinned_only_where_the_model_and_the_cones_agree"
CEILING = f"{RULES}::test_no_two_settings_lose_more_than_the_ceiling"
SETTING = f"{RULES}::test_a_setting_error_takes_the_model_over_all_that_the_row_may_have_had"
TIE = f"{RULES}::test_a_tie_can_fail_and_is_sure_to"
WITNESS = f"{RULES}::test_a_witness_must_fit_the_model_and_extend_to_a_response"
UNSEEN = f"{RULES}::test_nothing_is_attained_while_a_contradiction_is_not_ruled_out"
UNTYING = f"{RULES}::test_untying_closes_what_the_folds_leave_open"
BRANCHES = f"{RULES}::test_every_distribution_obeys_one_side_of_a_branch"
ONE_INPUT = f"{MODEL}::test_one_uniform_input"
MOVES = f"{MODEL}::test_an_input_that_only_the_model_moves_is_not_dropped"
LOG = f"{MODEL}::test_a_log_takes_a_missing_input_at_the_models_worst"
OFF = f"{MODEL}::test_slopes_of_the_difference_go_when_the_model_is_switched_off"


def known(name, file, right, wrong, caught_by):
    return Change(name, f"knowledge/{file}.py", right, wrong, caught_by)


CHANGES = [
    Change(
        "a plane takes an underflow for 0",
        "bounds/service/planes.py",
        "sizes + UNDERFLOW",
        "sizes",
        "tests/core/test_model.py::test_a_value_that_underflows_is_not_taken_for_zero",
    ),
    known("a sum is not rounded outward", "intervals", "y.high, ARITHMETIC_ERROR)", "y.high, 0.0)", ARITHMETIC),
    known(
        "a function is trusted to the last digit",
        "intervals",
        "high, LIBRARY_ERROR, low < 0, high > 0)",
        "high, 0.0, low < 0, high > 0)",
        EXACT,
    ),
    known("an underflow counts as 0", "intervals", "can_be_positive * (2 * _SMALLEST)", "0.0", ARITHMETIC),
    known("an overflow counts as infinite", "intervals", "low = np.minimum(low, _LARGEST)", "pass", ARITHMETIC),
    known("an even power keeps its sign", "intervals", "x if exponent % 2 else absolute(x)", "x", WIDE),
    known(
        "a power rises with its exponent",
        "intervals",
        "base.low < 1, y.high, y.low",
        "base.low < 1, y.low, y.high",
        WIDE,
    ),
    known("a wave has no crest", "intervals", "_may_hold(x, crest, 2 * np.pi), 1.0", "False, 1.0", WIDE),
    known("a tangent has no pole", "intervals", "has_pole, np.inf, np.tan", "False, np.inf, np.tan", WIDE),
    known(
        "a divisor may pass 0",
        "intervals",
        "(x.low == 0)), np.inf, 1 / x.low",
        "(x.low == 0)), 1 / x.high, 1 / x.low",
        WIDE,
    ),
    known("a typed decimal is its float", "formula/parser", "if Decimal(value) == typed", "if typed == typed", TYPED),
    known("a kink has one slope", "formula/operations", "x.low >= y.high", "x.high >= y.high", SLOPES),
    known("slopes hold across a pole", "formula/program", "|= np.isinf(value.high - value.low)", "|= False", SLOPES),
    known("the chain rule keeps one term", "formula/program", "iv.add(slopes[axis], term) if", "term if", GENERATED),
    known("a factor of either sign is peeled", "formula/signs", "factor.low > 0", "factor.high > 0", SIGNS),
    known(
        "a floor above 0 is peeled", "formula/signs", "limits[other]).high <= 0", "limits[other]).high <= 0.5", SIGNS
    ),
    known("the model's error is left out", "clip", "return model.error", "return 0.0", ONE_INPUT),
    known(
        "the model is not added to the difference", "clip", "cones.high), model)", "cones.high), iv.ZERO)", ONE_INPUT
    ),
    known("a clip is carried without the tolerance", "clip", "self.tolerance * (1 + ROUNDING)", "0.0", ONE_INPUT),
    known("a clip is not carried", "clip", ")) > problem.tolerance:", ")) > np.inf:", ONE_INPUT),
    known(
        "a clip is carried the wrong way",
        "clip",
        "problem.rises if sign > 0 else",
        "problem.rises if sign < 0 else",
        BRUTE,
    ),
    known("a loss takes the least rise", "carry", "iv.exactly(rise.high)", "iv.exactly(rise.low)", BOXES),
    known(
        "a box of sources goes to the wrong face",
        "carry",
        "goes_up, sources.high, sources.low",
        "goes_down, sources.high, sources.low",
        BRUTE,
    ),
    known(
        "a loss is taken over one strip",
        "greatest_loss",
        "gains.append(_greatest_stretch(on_strips))",
        "gains.append(on_strips.max())",
        CEILING,
    ),
    known("the model is taken at the recorded setting", "residuals", "(off[formula.uses] > 0).any()", "False", SETTING),
    known(
        "a residual has no error of its own",
        "residuals",
        " + (greatest - least) / 2 + rounding",
        " + rounding",
        SETTING,
    ),
    known("a model's tie passes", "clip", "model.high if self.ties_high else", "model.low if self.ties_high else", TIE),
    known(
        "a witness need not fit the model",
        "scenario",
        "yield from _model_faults(problem, scenario, slack)",
        "pass",
        WITNESS,
    ),
    Change(
        "a witness stands though the model may clash",
        "bounds/solve.py",
        "if not may_clash_unseen(problem):",
        "if True:",
        UNSEEN,
    ),
    Change("slopes outlive their model", "study/facts.py", "model=None, slopes=None", "model=None", OFF),
    service("a model moves no input", "model_cells.py", "clip.formula.uses | by_cones", "by_cones", MOVES),
    service(
        "a model's trend is left out",
        "model_cells.py",
        "(never_falls | is_flat) & (slopes.low >= 0)",
        "never_falls | is_flat",
        PINNED,
    ),
    service(
        "the cones' trend is left out",
        "model_cells.py",
        "(never_rises | is_flat) & (slopes.high <= 0)",
        "slopes.high <= 0",
        PINNED,
    ),
    service(
        "a plane has the model's slopes alone",
        "model_cells.py",
        "clip.added_to(Interval(least, greatest), of_model)",
        "of_model",
        PLANES,
    ),
    service(
        "a cone's slope stays on its log scale", "model_cells.py", "if rises.logarithmic.any():", "if False:", PLANES
    ),
    service(
        "a carried clip has a plane",
        "model_cells.py",
        "has_clip & signs.is_carried[:, None]",
        "has_clip & False",
        PLANES,
    ),
    service("a plane has no bend", "planes.py", "room = bend + ", "room = ", PLANES),
    service("a term sits at its bin's floor", "planes.py", " - len(others) * height", "", PLANES),
    service(
        "light cells are left out",
        "model_integral.py",
        "[is_done], weights[is_done],",
        "[is_done], (weights * signs.is_inside)[is_done],",
        ONE_INPUT,
    ),
    service("a grid takes the model's least", "grid.py", "grid, level)).high", "grid, level)).low", GRID),
    service("a record's box takes the model's least", "sampling.py", "narrowly=True).high", "narrowly=True).low", LOG),
    service("a branch has one side", "untying.py", "limit._replace(sign=-1)", "limit._replace(sign=1)", BRANCHES),
    service(
        "a branch counts the cell above its edge",
        "untying.py",
        "part.high <= limit.edge",
        "part.low <= limit.edge",
        BRANCHES,
    ),
    service("a cell is taken at its low corner", "untying.py", "part.high[own] for", "part.low[own] for", UNTYING),
]
