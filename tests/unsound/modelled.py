"""Unsound changes to the rules for a model with a mean, and to its subdiameters."""

from tests.unsound.seesaw import in_file

PROOFS, ANSWERS = "tests/proofs/test_modelled.py::test_", "tests/core/test_model_with_mean.py::test_"
PLANES, CARRIED = f"{PROOFS}planes_lie_over_the_envelopes", f"{PROOFS}planes_follow_a_carried_clip"
PAIRS, CUBES = f"{PROOFS}a_known_pair_is_never_lost", f"{PROOFS}a_known_cube_is_never_lost"
LADDER, LINKS = f"{PROOFS}the_ladder_stays_above_a_closed_form", f"{PROOFS}links_lie_over_the_rises"
TERMS, SERVICE = f"{ANSWERS}diameters_of_a_sum_of_terms", f"{ANSWERS}closed_forms_with_service_conditions"

CHANGES = [
    *in_file(
        "modelled/planes.py",
        PLANES,
        ("a model's plane takes the wrong slope", "least * self._back,", "greatest * self._back,"),
        ("a rough input stays in its middle", "np.where(is_smooth, middle, high)", "middle"),
        (
            "a model is greatest on the wrong face",
            "on_faces.low[1], on_faces.high[0]",
            "on_faces.low[0], on_faces.high[1]",
        ),
        ("a slope along a logarithm is the derivative", "if not log.any():", "if True:"),
        ("a root lies under its chord", "envelope.rises.exponents < 1,", "envelope.rises.exponents < 0,"),
    ),
    *in_file(
        "modelled/planes.py",
        f"{PROOFS}planes_cover_their_rounding",
        (
            "a model's planes ignore rounding",
            "end = high if sign > 0 else low",
            "end = low / 2 + high / 2",
        ),
    ),
    *in_file(
        "modelled/sides.py",
        PLANES,
        ("planes leave out the model's error", ".raised(self._model.error)", ""),
        ("a difference leaves out the model", "differences.plus(by_model)", "differences"),
    ),
    *in_file(
        "modelled/carried.py",
        CARRIED,
        ("a clip is carried with no tolerance", "problem.tolerance + EVALUATION_ERROR", "EVALUATION_ERROR"),
        ("a clip is carried with no rise", ".lowest().plus(rises)", ".lowest()"),
    ),
    *in_file(
        "modelled/rows.py",
        LINKS,
        ("a model's link has no tolerance", "+= form.tolerance + EVALUATION_ERROR", "+= EVALUATION_ERROR"),
        ("a model's link ignores a jump", ".reshape(sources.shape)] = np.inf", ".reshape(sources.shape)] += 0"),
        ("a link leaves out the model's rise", "if not form.on_difference:", "if True:"),
        (
            "a model's way back rises as the way forth",
            "(form.rises, form.rises.reversed())",
            "(form.rises, form.rises)",
        ),
        ("a root's edge lies under its chord", "if rises.exponents[axis] == 1:", "if True:"),
        (
            "a step has the wrong order",
            "np.where(order > 0, least.clip(min=0)",
            "np.where(order < 0, least.clip(min=0)",
        ),
    ),
    *in_file(
        "modelled/rows.py", PAIRS, ("a row is greatest at its low corner", "changes.clip(min=0).sum(axis=-1) + ", "")
    ),
    *in_file(
        "modelled/ascent.py",
        PAIRS,
        ("a model's peak must fail", "floors[:, _TROUGH]", "floors[:, _PEAK]"),
        (
            "a swing starts at the threshold",
            "np.hstack([sums, _link(corners)])",
            "np.hstack([ceilings, _link(corners)])",
        ),
    ),
    *in_file(
        "modelled/ascent.py",
        f"{PROOFS}a_box_that_is_too_small_to_cut_keeps_its_bound",
        ("a box that cannot be cut is dropped", "max(self._frontier.bound, self._uncut)", "self._frontier.bound"),
    ),
    *in_file(
        "modelled/cubes.py",
        CUBES,
        ("a model's passing corner holds others down", "sources]] = np.inf", "sources]] += 0"),
        ("a line's reach caps every corner", "failing @ is_neighbour,", "True,"),
        ("no corner is above the first", "caps[:, TOP, None]", "caps[:, 0, None]"),
        (
            "a corner that can fail cannot pass",
            "cannot_pass=caps <= 0",
            "cannot_pass=corners.greatest(depths).min(axis=2) >= 0",
        ),
        (
            "a model's passing corners must fail",
            "failing[each, floored, None, None], depths[each, floored]",
            "True, depths[:, ::-1][each, floored]",
        ),
        ("the top's second neighbours pass", ">= inputs - 1", ">= inputs - 2"),
    ),
    *in_file(
        "modelled/ladder.py",
        f"{PROOFS}the_lines_count_beside_the_cubes",
        (
            "a model's cubes alone are a bound",
            "max(seesaw_probability(margin, self._usable.proved), self._cubes.proved)",
            "self._cubes.proved",
        ),
    ),
    *in_file(
        "modelled/ladder.py",
        LADDER,
        ("a model's lines alone are a bound", "min(self._peak.proved, self._whole.proved)", "self._usable.proved"),
        ("a model's dependent inputs are independent", "form.problem.independent and ", ""),
        ("slopes on the difference limit the response", "if form.on_difference or not", "if not"),
    ),
    *in_file(
        "modelled/swings.py",
        TERMS,
        ("a product is a sum", "return any(is_constant)", "return True"),
        ("a quotient is a sum", "return is_constant[1]", "return any(is_constant)"),
        ("a response swings by one error", "return 2 * model.error", "return model.error"),
    ),
    *in_file(
        "service/dependent_mean.py",
        f"{ANSWERS}the_cones_of_a_difference_do_not_limit_the_mean",
        (
            "the cones of a difference limit the mean",
            "envelope.model is not None and envelope.model.on_difference",
            "False",
        ),
    ),
    *in_file(
        "service/mean_witness.py",
        SERVICE,
        ("a witness on a grid leaves out the model's rise", "-self._greatest_shift, np.inf", "0.0, np.inf"),
    ),
]
