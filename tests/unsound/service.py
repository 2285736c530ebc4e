"""Unsound changes to the solvers for service conditions."""

from tests.unsound.change import Change

KNOWN = "tests/proofs/test_service.py::test_known_inputs_bracket_a_brute_force_on_both_sides"
FREE = "tests/proofs/test_service.py::test_free_inputs_stay_above_a_planted_scenario"
DEPENDENT = "tests/proofs/test_service.py::test_dependent_inputs_stay_above_the_best_coupling"
PRICED = "tests/proofs/test_service.py::test_a_priced_mean_stays_above_a_planted_scenario"
RULES = "tests/proofs/test_service_rules.py"
ONE_CONE = "tests/proofs/test_service_sums.py"
FORMS = "tests/core/test_service.py::test_one_input"
SUMS = "tests/core/test_service.py::test_a_sum_of_uniform_inputs_is_known_on_both_sides"
LOG = "tests/core/test_service.py::test_a_log_counts_the_records_that_can_fail"


def service(name, file, right, wrong, caught_by):
    return Change(name, f"bounds/service/{file}", right, wrong, caught_by)


CHANGES = [
    service(
        "a cell is outside if a cone is below 0 anywhere",
        "cells.py",
        "reduceat(greatest < 0,",
        "reduceat(least < 0,",
        KNOWN,
    ),
    service(
        "a cone leaves a list while it still matters",
        "cells.py",
        "matters = least < 0",
        "matters = greatest < 0",
        KNOWN,
    ),
    service("a column is trimmed by its least offsets", "trimming.py", "cones, greatest)", "cones, least)", SUMS),
    service(
        "a stretch in the middle trims the low end",
        "trimming.py",
        "first <= lists.spread(low)",
        "first <= lists.spread(high)",
        FORMS,
    ),
    service(
        "a stretch in the middle trims the high end",
        "trimming.py",
        "last >= lists.spread(high)",
        "last >= lists.spread(low)",
        FORMS,
    ),
    service("a column's upper part is forgotten", "trimming.py", " + exact.mass(open_high, high)", "", FORMS),
    service(
        "columns take their least offsets for the greatest",
        "columns.py",
        "+ adds_most[:, None]",
        "+ adds_least[:, None]",
        SUMS,
    ),
    service(
        "a sum's offset is at most one bin up",
        "sums.py",
        "outside[len(across) :]",
        "outside[1 : len(weights) + 1]",
        ONE_CONE,
    ),
    service(
        "a sum's offset is at least its top",
        "sums.py",
        "= outside[: len(weights)],",
        "= outside[len(across) :],",
        ONE_CONE,
    ),
    service("a sum's bins cover the narrowest term", "sums.py", "height = np.max(", "height = np.min(", ONE_CONE),
    service("a sum's first bin loses a flat side", "sums.py", "prepend=0,", "prepend=under[:1],", ONE_CONE),
    service(
        "a sum's stretch runs past the cell",
        "sums.py",
        "np.maximum(first, low), high)",
        "np.maximum(first, 0), high)",
        ONE_CONE,
    ),
    service("a cone is covered if it is so at one end", "covering.py", "+= np.minimum(", "+= np.maximum(", ONE_CONE),
    service(
        "the lowest cone covers itself",
        "covering.py",
        " & (entries != lowest)",
        "",
        f"{ONE_CONE}::test_of_two_equal_cones_one_is_kept",
    ),
    service("a limit is covered like a cone", "covering.py", " & ~is_limit & ~is_limit[lowest]", "", ONE_CONE),
    service("a root's stretch is too long", "stretches.py", "** (1 / exponent)", "** exponent", FORMS),
    service(
        "a cut of values leaves one out",
        "cutting.py",
        "values[first_right - 1], values[first_right]",
        "low, values[first_right]",
        KNOWN,
    ),
    service("undecided cells count as safe", "integral.py", "(self._inside + self._undecided)", "self._inside", SUMS),
    service(
        "a bare input is pinned at its best end",
        "model_cells.py",
        "envelope.rises.down <= 0, envelope.rises.up <= 0",
        "envelope.rises.up <= 0, envelope.rises.down <= 0",
        FREE,
    ),
    service("a bare box adds its least", "bare.py", "cones)[1]", "cones)[0]", FREE),
    service(
        "a cell of facts adds its least",
        "independent.py",
        "self._envelope.tips)))[1]",
        "self._envelope.tips)))[0]",
        FREE,
    ),
    service("squares are not lowered", "moments.py", "offsets**2 - half_widths**2", "offsets**2", RULES),
    service("a spread is taken about its piece's centre", "moments.py", "1 + radii**2", "1 + 0 * radii", RULES),
    service(
        "a cell that meets a band counts as within it",
        "moments.py",
        "(start <= low) & (high <= end)",
        "(start <= high) & (low <= end)",
        RULES,
    ),
    service(
        "a cell that meets a band counts as outside it",
        "moments.py",
        "-np.outer(ones, (start <= high) & (low <= end))",
        "-np.outer(ones, (start <= low) & (high <= end))",
        RULES,
    ),
    service("a fold takes the lowest piece", "moments.py", "bounds.argmax(axis=0)", "bounds.argmin(axis=0)", RULES),
    service("a fold trusts its program", "moments.py", " + surplus.max(axis=2)", " + surplus.mean(axis=2)", RULES),
    service("prices are not checked on every cell", "dependent.py", "[marked].min()", "[marked].max()", RULES),
    service(
        "a dependent bare input is taken at its best",
        "dependent.py",
        ">= 0).any(axis=tuple",
        ">= 0).all(axis=tuple",
        DEPENDENT,
    ),
    service("dependence is left out", "steps.py", "if problem.independent or not", "if True or not", DEPENDENT),
    service(
        "a run that can fail must fail",
        "priced_mean.py",
        "np.maximum(if_failing, price * heights)",
        "np.where(can_fail, if_failing, price * heights)",
        PRICED,
    ),
    service("a priced mean takes the best bare cell", "priced_mean.py", ".bounds.max())", ".bounds.min())", PRICED),
    service("a record outside the ranges is safe", "sampling.py", " | (records > problem.ranges[:, 1])", "", LOG),
    service("records that were planned from are counted", "sampling.py", "list(problem.planned_from)", "[]", LOG),
    service("the limit counts one event too few", "sampling.py", "count + 1, of - count", "count, of - count + 1", LOG),
    Change(
        "a limit is carried without the tolerance",
        "knowledge/envelope.py",
        "[height, height + problem.tolerance]",
        "[height, height]",
        RULES,
    ),
    Change(
        "an error in a setting is left out",
        "knowledge/envelope.py",
        "problem.error + widenings(problem)",
        "problem.error",
        FORMS,
    ),
    Change(
        "a cone's least leaves out its tip",
        "knowledge/rises.py",
        "np.where(spans_zero, np.minimum(least, 0), least)",
        "least",
        RULES,
    ),
    Change(
        "a cut distribution is not scaled back up",
        "knowledge/marginals.py",
        ", 0) / self.kept",
        ", 0)",
        "tests/core/test_service.py::test_each_distribution_is_scipys_cut_to_the_range",
    ),
]
