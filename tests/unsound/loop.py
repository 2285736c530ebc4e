"""Unsound changes to the simulator loop, and to the study that it saves."""

from tests.unsound.change import Change

LOOP, SAVING = "tests/core/test_loop.py", "tests/core/test_loop_saving.py"
ERROR = f"{LOOP}::test_results_have_the_stated_error_though_there_was_no_observation"
ANOTHER = f"{SAVING}::test_a_file_with_another_problem_is_refused_and_left_alone"
BY_NAME = f"{SAVING}::test_a_scipy_distribution_is_saved_by_name"
NO_NAME = f"{SAVING}::test_one_with_no_name_is_refused_only_for_saving"
OPENING, NAMES = "loop/opening.py", "knowledge/scipy_names.py"

CHANGES = [
    Change("a simulator's results are exact", OPENING, "return float(error)", "return 0.0", ERROR),
    Change(
        "a copy with no observations forgets its error",
        "knowledge/problem.py",
        '{"error": self.largest_error}',
        '{"error": 0.0}',
        ERROR,
    ),
    Change(
        "the loop stops on the witness",
        "loop/driver.py",
        "reached(self._bound.least, self._bound.proved)",
        "reached(self._bound.least, self._bound.attained)",
        f"{LOOP}::test_an_open_bracket_is_no_verdict",
    ),
    Change(
        "a late result is not looked at",
        "loop/driver.py",
        "        self._solve(study)\n        warnings",
        "        study = self._solved\n        warnings",
        "tests/core/test_loop_workers.py::test_a_late_result_can_overturn_a_verdict",
    ),
    Change(
        "a file with other assumptions is resumed",
        OPENING,
        "other_assumptions(given.problem, saved.problem) or ",
        "",
        ANOTHER,
    ),
    Change("a file's other rows are used", OPENING, "if row not in shot_rows:", "if False:", ANOTHER),
    Change(
        "saved results keep too small an error",
        OPENING,
        "if recorded_error < error:",
        "if False:",
        f"{SAVING}::test_results_that_were_taken_for_exact_do_not_serve_a_problem_with_an_error",
    ),
    Change(
        "every upstream study is the same",
        "loop/sameness.py",
        " and not differences(first.problem, second.problem)",
        "",
        f"{SAVING}::test_another_upstream_study_is_another_problem",
    ),
    Change(
        "a saved problem loses its setting error",
        "study/from_problem.py",
        "float(problem.setting_error[axis])",
        "0.0",
        f"{SAVING}::test_the_file_holds_every_fact",
    ),
    Change("a lognormal's median is its mean", NAMES, 'scale * math.exp(given["s"] ** 2 / 2)', "scale", BY_NAME),
    Change("a shifted lognormal starts at 0", NAMES, '"lognorm" if loc == 0', '"lognorm"', NO_NAME),
    Change("any truncnorm is a normal", NAMES, "start <= low + rounding and end >= high - rounding", "True", NO_NAME),
]
