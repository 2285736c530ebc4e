"""Unsound changes to the rules for unequal slopes, limits, roots and jumps."""

from tests.unsound.change import Change
from tests.unsound.seesaw import LADDER, RULES, in_file

SHAPES = "tests/proofs/test_shapes.py"
CANONICAL, METRIC = "knowledge/canonical.py", "knowledge/metric.py"

CHANGES = [
    Change("a forced fall is rounded down", CANONICAL, "np.maximum(high - low - rounding, 0)", "high - low", SHAPES),
    Change("rounding may merge settings", CANONICAL, "if (np.diff(places) <= 0).any():", "if False:", SHAPES),
    Change("the data set no scale for a jump", CANONICAL, "if np.isinf(across).any():", "if False:", SHAPES),
    Change("the depth rises as Y⁺ does", CANONICAL, "_padded(metric.reversed(),", "_padded(metric,", SHAPES),
    Change("a jump is low", METRIC, "JUMP = 8.0", "JUMP = 0.5", SHAPES),
    Change(
        "a capped height is taken as finite",
        METRIC,
        "self.greatest_height, np.inf,",
        "self.greatest_height, bounds,",
        SHAPES,
    ),
    Change("a root's step is taken as exact", METRIC, "self.step_roundings[axis], 0.0)", "0.0, 0.0)", SHAPES),
    *in_file(
        "seesaw/chords.py",
        SHAPES,
        ("a chord leaves out the tilt", "spread * slope + tilt,", "spread * slope,"),
        ("a tangent serves across a kink", "((least >= 0) | (greatest <= 0)) & (middle != 0)", "middle != 0"),
        ("a root's tangent is too steep", "np.sign(middle) * power * value", "np.sign(middle) * value"),
        ("a summit's limit is not flat", "np.where(cones.flat[chosen], 0.0, constants)", "constants"),
        ("a corner's limit is not flat", "np.where(cones.flat[chosen, k], 0.0, values)", "values"),
        ("the way back rises as the way forth", "one_way(metric.reversed())", "forth"),
        ("atoms are kept in the wrong order", "= -order[:, axes]", "= -2 * order[:, axes]"),
    ),
    *in_file(
        "seesaw/cones.py",
        SHAPES,
        (
            "a cone is greatest at the box's high end",
            "np.maximum(self.terms(low, cones), self.terms(high, cones))",
            "self.terms(high, cones)",
        ),
    ),
    *in_file(
        "seesaw/reach/pairs.py",
        SHAPES,
        ("a missing envelope lies near the other", "-float(form.below.tips.min())", "-float(form.below.tips.max())"),
    ),
    *in_file(
        "seesaw/corners.py",
        RULES,
        ("moves run from the corner to the failure", "[steps > 0, steps < 0]", "[steps < 0, steps > 0]"),
    ),
    *in_file(
        "seesaw/ladder.py",
        LADDER,
        ("cubes bound heights that are infinite", " or reaches[-1] == np.inf:", ":"),
    ),
]
