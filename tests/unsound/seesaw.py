"""Unsound changes to the solvers for a known mean."""

from tests.unsound.change import Change

CUBE = "tests/proofs/test_cubes.py::test_a_known_cube_is_never_lost"
LADDER = "tests/proofs/test_cubes.py::test_the_ladder_stays_above_a_closed_form"
PAIRS = "tests/proofs/test_pairs.py"
SUMMITS = "tests/proofs/test_pairs.py::test_summits_stay_above_known_values"
RULES = "tests/proofs/test_rules.py"


def in_file(file, caught_by, *changes):
    return [Change(name, f"bounds/{file}", right, wrong, caught_by) for name, right, wrong in changes]


CHANGES = [
    *in_file(
        "seesaw/cubes/narrowing.py",
        CUBE,
        ("the hull at the caps, 5% low", "tighten(nodes, hull.bound)", "tighten(nodes, hull.bound * 0.95)"),
        ("the hull of the relaxation, 5% low", "nodes, relaxed_hull.bound)", "nodes, relaxed_hull.bound * 0.95)"),
        ("a node is empty if any corner cannot fail", '(ruled_out & (nodes["state"] == FAILS))', "ruled_out"),
    ),
    *in_file(
        "seesaw/cubes/trimming.py",
        CUBE,
        ("atoms are trimmed ten times too far", "rates = price[", "rates = 10 * price["),
        ("atoms are trimmed for the worst vertex", "moves, 0.0).max(axis=1)", "moves, 0.0).min(axis=1)"),
        ("shares are trimmed too far from below", "first.min(axis=1).T", "first.max(axis=1).T"),
        ("shares are trimmed too far from above", "last.max(axis=1).T", "last.min(axis=1).T"),
    ),
    *in_file(
        "seesaw/cubes/caps.py",
        CUBE,
        ("Y⁺ is capped at the centre's value", "EnvelopeCaps(ceiling + radii,", "EnvelopeCaps(ceiling + radii / 2,"),
        ("the depth is capped at the centre's value", "depth + radii,", "depth + radii / 2,"),
        ("a corner that can just fail is ruled out", "depth < -FAILING_HEIGHT", "depth < 0.01"),
        ("only decided corners may fail", "(state != UNCOUNTED).T", "(state == FAILS).T"),
        ("no corner is above the top's neighbour", "caps[:, TOP, None]", "caps[:, TOP - 1, None]"),
    ),
    *in_file(
        "seesaw/cubes/caps.py",
        RULES,
        ("Markov's rule asks too much of the top", "(1 - level) < margin", "(1 - level) < 1.05 * margin"),
        ("a rise is capped without the tolerance", "rises += tolerance +", "rises +="),
        ("a rise is capped under the reach", "(rises, reaches[", "(rises, 0.9 * reaches["),
        ("undecided corners hold the others down", "(state == FAILS).T", "(state != UNCOUNTED).T"),
        ("Markov's bound, 5% low", "1 - margin / np.maximum", "0.95 - margin / np.maximum"),
    ),
    *in_file(
        "seesaw/cubes/nodes.py",
        CUBE,
        ("corners two steps from the top may not fail", ">= inputs - 1", ">= inputs - 2"),
    ),
    *in_file(
        "seesaw/cubes/relaxation.py",
        CUBE,
        ("links leave out the tolerance", "envelopes.form.tolerance, FAR", "0.0, FAR"),
        ("the mean is bounded at the box's low corner", "at_low + (np.maximum(slopes, 0)", "at_low + (0 * slopes"),
    ),
    *in_file(
        "seesaw/cubes/branching.py",
        CUBE,
        (
            "a cut of a share leaves a hole",
            '"share_low"][chosen, axis[chosen]] = middle',
            '"share_low"][chosen, axis[chosen]] = middle + 0.01',
        ),
    ),
    *in_file(
        "seesaw/hull.py",
        RULES,
        ("an undecided corner always fails", "self.caps > 1", "self.caps > np.inf"),
        ("an undecided corner never fails", "self.caps > 1", "self.caps > -np.inf"),
    ),
    *in_file(
        "seesaw/cubes/search.py",
        LADDER,
        (
            "nodes are pruned above the incumbent",
            "scores, exceeding(nodes, self.level)",
            "scores, exceeding(nodes, self.level + 0.05)",
        ),
    ),
    *in_file(
        "seesaw/ladder.py",
        LADDER,
        ("the dependent ceiling is a line's", "margin, reaches[-1])", "margin, reaches[0])"),
        ("McDiarmid's ceiling leaves out the tolerance", "(form.widths) + form.tolerance", "(form.widths)"),
        ("Markov's ceiling uses the best point found", "form.margin, peak.proved", "form.margin, peak.attained"),
        ("reaches are capped by a line's", "whole = self._reaches.proved[-1]", "whole = self._reaches.proved[0]"),
    ),
    *in_file(
        "seesaw/chords.py",
        PAIRS,
        ("a chord lies under its cone", "np.abs(start - kink) - slope", "0.98 * np.abs(start - kink) - slope"),
        ("atoms in no order are taken to rise", "np.where(order > 0,", "np.where(order >= 0,"),
    ),
    *in_file(
        "seesaw/chords.py",
        CUBE,
        (
            "an edge's greatest rise is that of its greatest step",
            "rises.greatest_terms(least_step, greatest_step)",
            "rises.terms(greatest_step)",
        ),
    ),
    *in_file(
        "seesaw/boxes.py",
        PAIRS,
        (
            "a cut of a box leaves a hole",
            'right["low"][chosen, variable[chosen]] = place[chosen]',
            'right["low"][chosen, variable[chosen]] = place[chosen] + 0.01',
        ),
        (
            "the upper atom is trimmed past the lower",
            "np.maximum(low[over], low[under]",
            "np.maximum(low[over], high[under]",
        ),
    ),
    *in_file(
        "seesaw/reach/pairs.py",
        PAIRS,
        ("the root leaves out the tolerance", "pairs.form.tolerance + pairs.members @", "pairs.members @"),
        ("the link leaves out the tolerance", "link] += pairs.form.tolerance", "link] += 0"),
        ("a pair's bound is 0.01 low", "np.append(cost, 0)", "np.append(cost, -0.01)"),
        ("a subdiameter's trough may not lie low", "(-depth - 1, height", "(-depth + 1, height"),
    ),
    *in_file(
        "seesaw/summit.py",
        SUMMITS,
        ("the summit's bound, 5% low", "tighten(nodes, bounds)", "tighten(nodes, 0.95 * bounds)"),
        ("the summit's root is half as high", "min(cones.lid(),", "min(cones.lid() / 2,"),
    ),
    *in_file(
        "seesaw/programs.py",
        PAIRS,
        ("the least corner stands for the greatest", "np.maximum(slopes * low,", "np.minimum(slopes * low,"),
    ),
    *in_file(
        "seesaw/programs.py",
        RULES,
        ("the penalty leaves out the allowance", "+= allowance *", "+= 0 *"),
        ("a box is empty within the allowance", " + allowance * multipliers.sum(axis=1) < 0", " < 0"),
    ),
    *in_file(
        "seesaw/cubes/relaxation.py",
        RULES,
        ("a corner that does not fail must be able to", "axis=1)] = FAR", "axis=1)] += 0"),
    ),
    *in_file(
        "line/exact.py",
        RULES,
        ("the line's reach leaves out the tolerance", "tip = tolerance + (last", "tip = (last"),
    ),
    *in_file("frontier.py", RULES, ("closed nodes are forgotten", "self._closed = float(", "_ = float(")),
    *in_file(
        "line/exact.py",
        "tests/core/test_line.py",
        ("a tie cannot fail on a line", "at_least(-ROUNDING)", "at_least(1e-9)"),
    ),
]
