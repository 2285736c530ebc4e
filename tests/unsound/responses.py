"""Unsound changes to the band, the quantiles and the mean of the response."""

from tests.unsound.change import Change
from tests.unsound.service import service

RULES, FORMS = "tests/proofs/test_response.py::test_", "tests/core/test_response.py::test_"
OUTWARD, MODEL = (
    f"{RULES}a_proof_holds_only_further_out_and_a_witness_only_further_in",
    f"{RULES}a_models_mean_in_a_wide_cell_lies_within_its_limits",
)
FOLDED = f"{RULES}the_folded_mean_on_a_coarse_grid_stays_above_a_planted_scenario"
PRICED = f"{RULES}the_priced_mean_on_a_coarse_grid_stays_above_the_best_coupling"
CORRELATED = f"{RULES}the_priced_mean_under_a_correlation_brackets_a_brute_force"


def change(name, file, right, wrong, caught_by):
    return Change(name, f"bounds/response/{file}", right, wrong, caught_by)


CHANGES = [
    change("a tail's proof holds further in", "band.py", "steps_in <= 0, proved", "steps_in >= 0, proved", OUTWARD),
    change(
        "the band is level past its last bracket",
        "band.py",
        "np.append(self.proved, 1.0)",
        "np.append(self.proved, self.proved[-1:].sum() or 1.0)",
        OUTWARD,
    ),
    change(
        "the least risk holds at its threshold",
        "band.py",
        "opposite(side), just_inside,",
        "opposite(side), threshold,",
        f"{RULES}the_least_risk_counts_runs_at_the_threshold",
    ),
    change(
        "a quantile's end rests on a witness",
        "band.py",
        "self.thresholds[self.proved <=",
        "self.thresholds[self.attained <=",
        f"{RULES}a_quantile_rests_on_proofs_alone",
    ),
    change(
        "a tie puts a quantile at the higher value",
        "quantiles.py",
        '"below", level - noise',
        '"below", level + noise',
        f"{FORMS}a_tie_goes_to_the_lower_value_and_the_promise_to_the_higher",
    ),
    change(
        "a tail's steps count at their inner end",
        "means.py",
        "@ (1 - tail.proved))",
        "@ (1 - np.append(0, tail.proved)[:-1]))",
        f"{RULES}the_mean_from_a_tail_puts_each_step_at_its_outer_end",
    ),
    change(
        "the mean leaves out dependence",
        "means.py",
        "if problem.independent or (",
        "if True or (",
        f"{FORMS}dependent_inputs_widen_the_mean",
    ),
    service(
        "a cell's mean is taken from below",
        "means/folds.py",
        "self._known_means(on_cells.high,",
        "self._known_means(on_cells.low,",
        FOLDED,
    ),
    service(
        "a sliver counts at its least",
        "means/known.py",
        "(greatest * self.shares)",
        "(least * self.shares)",
        f"{RULES}slivers_hold_the_mean_of_a_cell",
    ),
    service(
        "a light cell cannot be infinite",
        "means/known.py",
        "np.isposinf(values).any(axis=-1)",
        "np.isposinf(values) @ masses > 0",
        f"{RULES}an_infinite_cell_counts_however_light_it_is",
    ),
    service(
        "the lesser of two has the lesser mean",
        "means/cells.py",
        "one.mean_low - np.maximum(one.greatest - other.least, 0)",
        "np.minimum(one.mean_low, other.mean_low)",
        f"{RULES}the_lesser_of_two_functions_lies_within_its_limits",
    ),
    service(
        "a model's mean is its value at the middle",
        "means/cells.py",
        "for axis in np.flatnonzero(clip.formula.uses):",
        "for axis in ():",
        MODEL,
    ),
    service(
        "a dependent bare input is taken at its best",
        "means/prices.py",
        "greatest_on(self._envelope, grid)).max(",
        "greatest_on(self._envelope, grid)).min(",
        PRICED,
    ),
    service(
        "a node counts as one of its cells",
        "stand_ins.py",
        "np.maximum.at(by_node, self.high, by_cell)",
        "by_node[self.high] = by_cell",
        f"{RULES}a_node_counts_as_the_greater_of_its_cells",
    ),
    service(
        "a correlation's proof reads the least values",
        "means/prices.py",
        "(yield from greatest_on(",
        "(yield from least_on(",
        CORRELATED,
    ),
    change(
        "one more record may fail",
        "sampled.py",
        "< 1 - confidence)) - 1",
        "< 1 - confidence))",
        f"{RULES}the_count_that_may_fail_is_the_last_whose_limit_is_low_enough",
    ),
    change(
        "records that counted are forgotten",
        "sampled.py",
        "allowed - int(can_fail.sum())",
        "allowed",
        f"{FORMS}a_log_gives_order_statistics_and_no_proof",
    ),
]
