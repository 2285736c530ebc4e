"""Unsound changes to the rounding, and to the checks that stand behind every solver."""

from tests.unsound.change import Change

ROUNDING = "tests/proofs/test_rounding.py"
BROKEN = "tests/proofs/test_broken.py"
CANONICAL, ENVELOPE = "knowledge/canonical.py", "knowledge/envelope.py"

CHANGES = [
    Change(
        "typing is taken as exact", ENVELOPE, "UNIT_ROUNDOFF * (np.abs(response) + abs(threshold)) + ", "", ROUNDING
    ),
    Change("widths are not rounded up", CANONICAL, "high - low + rounding", "high - low", ROUNDING),
    Change(
        "distances are taken as exact",
        ENVELOPE,
        "(distance_sizes(problem) + blur)",
        "blur",
        ROUNDING,
    ),
    Change(
        "upper tips are not rounded up",
        ENVELOPE,
        "threshold, lambda rounding: rounding)",
        "threshold, lambda _: 0.0)",
        ROUNDING,
    ),
    Change(
        "lower tips are not rounded down",
        ENVELOPE,
        "lambda rounding: rounding + tie",
        "lambda _: 0.0",
        ROUNDING,
    ),
    Change("the tolerance is not rounded up", CANONICAL, " * (1 + 4 * UNIT_ROUNDOFF)", "", ROUNDING),
    Change("rows are not rounded up", "bounds/seesaw/programs.py", "+= EVALUATION_ERROR * size", "+= 0", ROUNDING),
    Change(
        "a proof may lie under its witness",
        "bounds/bracket.py",
        "if not attained <= proved + rounding:",
        "if False:",
        BROKEN,
    ),
    Change(
        "a NaN prunes", "bounds/frontier.py", "if any(np.isnan(array).any() for array in arrays):", "if False:", BROKEN
    ),
]
