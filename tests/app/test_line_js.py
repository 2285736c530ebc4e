"""The browser's arithmetic (assets/js/line.js), held against the core and the paper."""

import json
import os
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtr

from louq_app.present import words
from louq_app.present.presets import OPENING, PRESETS
from louq_app.present.sketch import Sketch
from louq_core import InconsistentData, UnreachableMean, bound
from louq_core.bounds.clock import Clock
from louq_core.bounds.diameters import subdiameters
from louq_core.bounds.seesaw.ceilings import mcdiarmid_bound
from louq_core.knowledge.envelope import envelopes, mean_heights
from louq_core.rounding import NOISE, probability_up
from louq_core.study.parts import Quantity
from tests.core import brute_force
from tests.core.closed_form import closed_form

GAP = 1e-9


def run_node(**question):
    if not (node := shutil.which("node")):
        if os.environ.get("CI"):
            pytest.fail("These tests need Node.js on PATH.")
        pytest.skip("These tests need Node.js on PATH.")
    text = json.dumps({"sketches": [], "deviations": [], **question})
    command = [node, Path(__file__).with_name("ask_line.js")]
    return json.loads(subprocess.run(command, input=text, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout)


def ask(sketches, probes=None):
    """The script's answer for each sketch. Its probes are further points (x, y, error)."""
    pairs = zip(sketches, probes or [[]] * len(sketches), strict=True)
    return run_node(sketches=[sketch.as_data() | {"probe": probe} for sketch, probe in pairs])["answers"]


def random_case(seed):
    """A sketch and one more point. Two in three lie on a coarse decimal grid, where ties are common."""
    rng = np.random.default_rng(seed)
    on_grid = rng.random() < 2 / 3

    def draw(low, high, size=None):
        values = rng.uniform(low, high, size)
        return np.round(values, 1) if on_grid else values

    def sometimes(chance, value):
        return value if rng.random() < chance else 0 * value

    start, width = rng.choice([0, 0, 0, -3, 100]), rng.choice([1, 1, 1, 10, 0.01])
    level, height = rng.choice([0, 0, 0, -7, 1000]), rng.choice([1, 1, 1, 20, 0.1])
    count, never_falls, side = rng.choice([0, 1, 1, 2, 2, 3, 4, 6, 10]), rng.random() < 0.4, rng.choice([1, -1])
    slope = rng.choice([0, 0.5, 1, 1, 1, 1, 2, draw(0.1, 3)])
    # A walk within the slopes, which some noise then spoils.
    places = np.sort(draw(0, 1, count + 1) + sometimes(0.15, draw(-0.5, 0.5, count + 1)))
    steps = rng.choice([0, 0.5, 1] if never_falls else [-1, -0.5, 0, 0.5, 1], count + 1)
    walk = np.cumsum(slope * steps * np.diff(places, prepend=places[0]))
    values = walk - np.median(walk) + side * draw(-0.1, 0.6) + sometimes(0.35, draw(-0.15, 0.15, count + 1))
    errors = sometimes(0.2, draw(0, 0.15, count + 1))

    def typed(value):
        return float(f"{value:.12g}") if abs(value) > 1e-12 else 0.0

    def response(value):
        return typed(level + height * value)

    points = [
        {"x": typed(start + width * places[n]), "y": response(values[n]), "error": typed(height * errors[n])}
        | {"name": str(n)}
        for n in rng.permutation(count + 1)
    ]
    low, high = typed(start), typed(start + width)
    bell = {"mean": typed(start + width * draw(0, 1)), "sd": typed(width * rng.choice([0.01, 0.05, 0.15, 0.5, 5]))}
    changes = {
        "points": points[:-1],
        "range": [low, high],
        "view": [response(-1), response(1)],
        "slope": typed(slope * height / width),
        "neverFalls": never_falls,
        "tolerance": typed(height * sometimes(0.35, draw(0, 0.3))),
        "threshold": response(0),
        "fails": "below" if side > 0 else "above",
        "mean": response(side * draw(-0.1, 0.7)),
        "service": bell if rng.random() < 0.35 else None,
    }
    return OPENING.changed(changes), points[-1] | {"x": min(max(points[-1]["x"], low), high)}


def solved(sketch):
    """The core's bound, or the script's name for why there is none."""
    try:
        return bound(sketch.problem, gap=GAP)
    except InconsistentData:
        return "contradiction"
    except UnreachableMean:
        return "unreachable"


def check_number(proved, result):
    """Where the core's bracket stays open by more than its rounding, the script may be the tighter of the two."""
    open_by = result.proved - result.attained
    assert result.attained <= proved <= result.proved + 1e-7
    assert proved >= result.proved or open_by > NOISE
    # With a distribution, a single input that can fail has no probability, but the script still pads it.
    assert (proved == 0) == (result.proved == 0) or (len(result.witness.weights) == 0 and 0 < proved < 1e-9)


def check_worst_case(sketch, answer):
    problem, atoms = sketch.problem, answer["atoms"]
    scale = np.ptp(sketch.view)
    if atoms:
        x, weights, y = (np.array([atom[key] for atom in atoms]) for key in ("x", "weight", "y"))
        lower, upper = envelopes(problem, x[:, None])
        assert np.all((lower - 1e-8 * scale <= y) & (y <= upper + 1e-8 * scale))
        side = 1 if problem.fails == "below" else -1
        assert side * (weights @ y - problem.mean) >= -1e-8 * scale
        assert weights @ (side * (y - problem.threshold) <= 0) == pytest.approx(answer["proved"])
    if answer["proved"] > 0 and (atoms or sketch.count):
        x, y = np.array(answer["worst"]).T
        lower, upper = envelopes(problem, x[:, None])
        assert np.all((lower - 1e-8 * scale <= y) & (y <= upper + 1e-8 * scale))
        assert np.all(
            y[:, None] - y <= problem.rises.between(x[:, None], x[:, None]) + problem.tolerance + 1e-8 * scale
        )
        assert all(np.abs(y[x == atom["x"]] - atom["y"]).min() < 1e-8 * scale for atom in atoms)


def clashes_only_by_rounding(sketch):
    """The script's ties are a little wider than the core's, so it may forgive such a clash."""
    stated = sketch.stated
    size = np.abs(stated.values).max() + stated.lipschitz[0] * np.abs(np.append(stated.points, stated.ranges)).max()
    return solved(sketch.changed({"tolerance": stated.tolerance + 1e-13 * size})) != "contradiction"


def check_case(sketch, point, answer, *, thorough):
    result = solved(sketch)
    if result == "contradiction" and answer["kind"] != result:
        assert clashes_only_by_rounding(sketch)
        return
    if isinstance(result, str):
        assert answer["kind"] == result
        for _, change in answer["remedies"]:
            mended = solved(sketch.changed(change))
            assert mended != result
        assert answer["remedies"]
        return
    assert answer["kind"] == "bound"
    check_number(answer["proved"], result)
    assert float(answer["headline"]) >= float(probability_up(result.proved))
    stated = sketch.stated
    # A response that is flat on the threshold always fails, though the core's lower bound does not always show it.
    is_flat = not (stated.lipschitz[0] or stated.tolerance)
    always_fails = is_flat and np.any((stated.values == stated.threshold) & (stated.error == 0))
    assert result.least - 1e-7 <= answer["least"] <= (1 if always_fails else result.least + 2 * GAP)
    check_worst_case(sketch, answer)
    if not thorough:
        return
    after, (mapped,) = solved(sketch.changed({"points": [*sketch.as_data()["points"], point]})), answer["oneMore"]
    if isinstance(after, str):
        assert mapped == after
    else:
        check_number(mapped, after)
    if not sketch.service:
        expected = mcdiarmid_bound(mean_heights(sketch.problem)[0], subdiameters(sketch.problem, Clock(None)))
        assert answer["mcdiarmid"] == pytest.approx(expected, abs=1e-7)


def hold_against_the_core(seeds):
    cases = [random_case(seed) for seed in seeds]
    answers = ask([sketch for sketch, _ in cases], [[[at["x"], at["y"], at["error"]]] for _, at in cases])
    for seed, (sketch, point), answer in zip(seeds, cases, answers, strict=True):
        try:
            check_case(sketch, point, answer, thorough=seed % 2 == 0)
        except AssertionError as failure:
            failure.add_note(f"Seed {seed}: {sketch.as_data()}, then {point}")
            raise
    kinds = Counter(answer["kind"] for answer in answers)
    assert min(kinds[kind] for kind in ("bound", "contradiction", "unreachable")) > len(seeds) / 50
    assert sum(0 < answer.get("proved", 0) < 1 for answer in answers) > len(seeds) / 5


def test_the_script_agrees_with_the_core_and_is_never_lower():
    hold_against_the_core(range(300))


@pytest.mark.hunt
@pytest.mark.parametrize("first", range(300, 4000, 925))
def test_the_same_on_thousands_of_cases(first):
    hold_against_the_core(range(first, first + 925))


def test_the_normal_distribution_is_as_exact_as_the_script_assumes():
    deviations = np.linspace(-10, 10, 20_001)
    assert np.abs(run_node(deviations=deviations.tolist())["cdf"] - ndtr(deviations)).max() < 1e-14


def test_the_examples_read_as_the_core_would_write_them():
    sketches = [preset.sketch for preset in PRESETS]
    sketches.append(
        sketches[-1].changed(
            {"threshold": 0.3, "neverFalls": True, "points": Sketch.of((0.4, 0.25), (0.6, 0.4)).as_data()["points"]}
        )
    )  # some runs are sure to fail
    for sketch, answer in zip(sketches, ask(sketches), strict=True):
        result = solved(sketch)
        assert answer["headline"] == probability_up(result.proved)
        assert answer["claim"] == words.claim(sketch.problem, Quantity("a response"), result)


def test_a_decimal_tie_can_fail():
    shifted = Sketch.of((0.1, 1000.9)).changed({"mean": 1000.5, "threshold": 1000})
    tie, far_tie, clear = ask([Sketch.of((0.9, 0.9)), shifted, Sketch.of((0.9, 0.900001))])
    assert (tie["headline"], clear["headline"]) == ("0.5000", "0.0000")
    assert far_tie["proved"] == pytest.approx(0.5)


def test_the_stretches_that_can_fail():
    both_ends, left_end, none = ask([OPENING, OPENING.changed({"neverFalls": True}), Sketch.of((3 / 8, 7 / 8))])
    assert both_ends["failing"] == pytest.approx(np.array([[0, 1 / 8], [5 / 8, 1]]))
    assert left_end["failing"] == pytest.approx(np.array([[0, 1 / 8]]))
    assert none["failing"] == []


def test_the_misprint_is_reported_wherever_it_is_too_low():
    places = [(z / 16, value / 20) for z in range(17) for value in range(1, 14)]
    for place, answer in zip(places, ask([Sketch.of(place) for place in places]), strict=True):
        right, printed = (closed_form(*place, lipschitz=1, mean=0.5, threshold=0, as_printed=flag) for flag in (0, 1))
        assert answer["misprinted"] == (pytest.approx(printed) if printed < right - 1e-9 else None)


# The paper's four panels of non-binding second points, in quarters: the first point, a polygon and a line.
# The last polygon is corrected: as printed, its notch is at (3.75, 0.25), and it ends at (4, 0.5).
PANELS = [
    ((1.5, 1), [(0, 0.5), (0, 0), (0.5, 0), (1.5, 1), (1.25, 1.25), (0.25, 0.25)], [(0.5, 0), (4, 3.5)]),
    ((0.5, 1), [(0, 1.5), (0, 0.5), (0.5, 1)], [(0.5, 1), (1.5, 0), (4, 2.5)]),
    ((0.5, 2), [(0, 2.5), (0, 1.5), (0.5, 2)], [(0.5, 2), (1.25, 2.75), (4, 0)]),
    ((1, 2), [(1, 2), (1.5, 2.5), (3.5, 0.5), (4, 1), (4, 0), (3, 0)], [(0, 3), (3, 0)]),
]


def test_the_last_panel_as_printed_misses_non_binding_points():
    # Failure at x = 0.8 and a peak of 3/4 at x = 0 fit both points, so P̂ stays 1/3.
    assert brute_force.two_points(Sketch.of((1 / 4, 1 / 2), (1, 0.2)).problem, 101) == pytest.approx(1 / 3)


def inside(polygon, x, y):
    crossings = 0
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
        if y0 != y1:
            crossings += ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return crossings % 2 == 1


@pytest.mark.parametrize(("point", "polygon", "path"), PANELS)
def test_the_non_binding_map_matches_the_paper(point, polygon, path):
    sketch, polygon, path = Sketch.of(np.divide(point, 4)), np.divide(polygon, 4), np.divide(path, 4)
    x, y = np.random.default_rng(0).random((2, 4000))  # the panels show responses from 0 to 1
    along = np.linspace(path[0, 0], path[-1, 0], 100)[1:-1]
    on_path = np.interp(along, *path.T)
    probes = [np.column_stack([*place, 0 * place[0]]).tolist() for place in ((x, y), (along, on_path))]
    area, line = ask([sketch, sketch], probes)

    def stays(after):
        return not isinstance(after, str) and after > area["proved"] - 1e-9

    assert list(map(stays, area["oneMore"])) == inside(polygon, x, y).tolist()
    assert all(map(stays, line["oneMore"]))
    for height, is_in_area, forced in zip(on_path, inside(polygon, along, on_path + 1e-6), line["forced"], strict=True):
        assert is_in_area or any(abs(response - height) < 1e-9 and stays(after) for response, after in forced)
