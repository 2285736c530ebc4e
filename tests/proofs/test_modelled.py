"""The proof for a model with a mean, with no witness to hide behind."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from louq_core.bounds.modelled.ascent import Reach, Summit, Swing
from louq_core.bounds.modelled.cube_probe import Hunt
from louq_core.bounds.modelled.cubes import CubeSearch, Reaches, root
from louq_core.bounds.modelled.ladder import modelled_steps
from louq_core.bounds.modelled.planes import ModelOnBoxes, at_places
from louq_core.bounds.modelled.polish import Incumbent
from louq_core.bounds.modelled.rows import Corners
from louq_core.bounds.modelled.sides import Form
from louq_core.bounds.seesaw.corners import corner_bits, crossings
from louq_core.bounds.seesaw.cubes.nodes import FAILS
from tests.model_problems import modelled, sum_of
from tests.proofs.planted import some_points
from tests.proofs.planted_models import KINDS, planted_cube, planted_pair, random_truth
from tests.proofs.test_cubes import holding_cube
from tests.proofs.test_pairs import holding

ROUNDING = 1e-9


def hunted(cases):
    return [pytest.param(case, marks=pytest.mark.hunt) for case in cases]


def planes_at(form, side, low, high, places):
    """The points at `places` in boxes, and the lowest of the `side`'s planes there."""
    planes = side.planes(low, high, ModelOnBoxes(form.problem, low, high))
    values = planes.base + (planes.change @ places[..., None])[..., 0]
    return at_places(form.problem.rises, low, high, places), values.min(axis=1)


def some_boxes(rng, problem, count=400):
    first, second = some_points(rng, problem, count), some_points(rng, problem, count)
    second = first + (second - first) * rng.choice([0, 1e-3, 0.1, 1], first.shape)
    return np.minimum(first, second), np.maximum(first, second), rng.uniform(-0.3, 1.3, first.shape).clip(0, 1)


@pytest.mark.parametrize("kind", KINDS)
def test_planes_lie_over_the_envelopes(kind):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        truth = random_truth(rng, 1 + seed % 3, kind).asking(threshold=0.3)
        form, boxes = Form(truth.problem), some_boxes(rng, truth.problem)
        (points, above), (_, below) = planes_at(form, form.above, *boxes), planes_at(form, form.below, *boxes)
        floor, ceiling = truth.heights(points)
        assert (above >= ceiling - ROUNDING).all()
        assert (below >= -floor - ROUNDING).all()


@pytest.mark.parametrize("slopes_of", ["response", "difference"])
def test_planes_follow_a_carried_clip(slopes_of):
    """With a slope of 1 and a tolerance of 0.1, the clip 2x + 2 is carried to x + 2.1, and so is the clip 2 − 2x."""
    problem = modelled("2 * x1", 1, error=2, slopes_of=slopes_of, lipschitz=1, tolerance=0.1, limits=(-9, 2))
    if slopes_of == "response":
        problem = problem.replace(limits=(-9, 9))
    form, (low, _, places) = Form(problem), some_boxes(np.random.default_rng(0), problem)
    points, above = planes_at(form, form.above, low, (low + 1e-4).clip(max=1), places)
    x = points[:, 0]
    known = np.minimum(2 * x + 2, x + 2.1) if slopes_of == "response" else np.minimum(2, 2 * x + (1 - x) + 0.1)
    assert (above >= known - ROUNDING).all()
    assert (above <= known + 1e-3).all()


def test_planes_cover_their_rounding():
    """In floats, 1e16 + x − 1e16 is 0 for any x up to 1."""
    form, point = Form(modelled("1e16 + x1 - 1e16", 1)), np.array([[0.5]])
    assert planes_at(form, form.above, point, point, point)[1] >= 0.5


@pytest.mark.parametrize("kind", KINDS[1:])
def test_links_lie_over_the_rises(kind):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        truth = random_truth(rng, 2, kind)
        form, boxes = Form(truth.problem), (some_boxes(rng, truth.problem, 100) for _ in range(2))
        nodes = root(form).repeat(100)
        nodes["low"], nodes["high"], places = (
            np.stack(pair, axis=2).reshape(100, 4) for pair in zip(*boxes, strict=True)
        )
        corners = Corners(form, nodes, corner_bits(2)[None])
        atoms = corners.atoms_at(places)
        nodes["order"] = np.sign(atoms[:, 1::2] - atoms[:, ::2]) * rng.integers(2, size=(100, 2))
        rows, points = corners.links(np.tile(np.arange(4), (100, 4, 1))), corners.at_corners(atoms)
        links = np.einsum("bcfa,ba->bcf", rows[..., :-1], places * corners.spans) + rows[..., -1]
        assert (links * form.unit >= truth.links(points, points) - 1e-7).all()


def follow(search, form, atoms, height):
    """Go down the tree with known `atoms`. Some node must always hold them, with a bound that covers their height."""
    nodes = search.roots
    for _ in range(6):
        nodes = search.expand(nodes)
        nodes = nodes[holding(nodes, atoms) & (nodes["bound"] * form.unit >= height - ROUNDING)][:1]
        assert len(nodes)


def around(search, atoms, width):
    """Start the `search` on a small box around the `atoms`, where the bounds are tight."""
    flat, roots = atoms.ravel(), search.roots
    roots["low"], roots["high"] = roots["low"].clip(min=flat - width), roots["high"].clip(max=flat + width / 2)
    return search


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [1, 2, *hunted(range(3, 30))])
def test_a_known_pair_is_never_lost(kind, seed):
    pair = planted_pair(seed, 1 + seed % 3, kind)
    form, trough = Form(pair.problem), pair.atoms[:, 0]
    for width in (9, 1e-3):
        follow(around(Reach(form, [pair.members], trough, trough), pair.atoms, width), form, pair.atoms, pair.reach)
    pair = planted_pair(seed, 1 + seed % 3, kind, members=[0])
    form = Form(pair.problem)
    follow(around(Swing(form, [0]), pair.atoms, 1e-2), form, pair.atoms, pair.swing)


def test_a_box_that_is_too_small_to_cut_keeps_its_bound():
    form = Form(modelled("x1", 1, ranges=[(1, 1)]))
    summit = Summit(form)
    summit.attained = 0
    while summit.step():
        pass
    assert summit.proved * form.unit >= 1


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [0, 1, *hunted(range(2, 30))])
def test_a_known_cube_is_never_lost(monkeypatch, kind, seed):
    """At a level just under its probability, and with reaches that are just its own heights."""
    monkeypatch.setattr(Hunt, "look_at", lambda *_: None)
    cube = planted_cube(seed, 2 + seed % 2, kind)
    form, crossed = Form(cube.problem), crossings(len(cube.heights))
    beside_failure = cube.failing @ np.isin(crossed, [1, 2, 4])
    reaches = Reaches(*(np.array([cube.heights[beside_failure].max(), cube.heights.max()]) / form.unit + ROUNDING))
    search = CubeSearch(form, SimpleNamespace(attained=cube.probability - 1e-6))
    for width in (9, 1e-2):
        nodes = around(SimpleNamespace(roots=root(form)), cube.atoms, width).roots
        for _ in range(10):
            decoy = nodes.copy()
            decoy["state"] = FAILS  # a batch pads each node's lists to the longest
            nodes = search.expand(np.append(nodes, decoy), reaches, gap=0)
            nodes = nodes[holding_cube(nodes, cube, cube.atoms) & (nodes["bound"] >= cube.probability - ROUNDING)][:1]
            assert len(nodes)


KNOWN = {
    "one input": (modelled("4 * x1 * (1 - x1)", 1, mean_at_least=0.25), 0.75),
    "a line among two": (modelled("x1 + 0.8 * x2", 2, mean_at_least=0.1), 0.9),
    "one corner of two": (sum_of(2), 0.4**2),
    "two, dependent": (sum_of(2).replace(independent=False), 0.4),
    "one corner of four": (sum_of(4), 0.4**4),
    "a difference above 0": (
        modelled(
            "x1 - 1", 1, error=1, slopes_of="difference", lipschitz=0.1, points=[0], values=[-0.5], mean_at_least=0.3
        ),
        0.5,
    ),
    "a tolerance alone": (modelled("0", 1, error=9, lipschitz=0, tolerance=1, mean_at_least=0.5), 0.5),
    "slopes that bind": (modelled("0", 2, error=9, lipschitz=[1, 0.8], mean_at_least=0.9), 0.9**2 / (4 * 0.8)),
    "a difference with no lid": (modelled("x1", 1, error=np.inf, slopes_of="difference", mean_at_least=0.5), 1),
    "slopes on the difference": (
        modelled("x1", 1, error=0.5, slopes_of="difference", lipschitz=0.25, mean_at_least=0.5),
        0.6,
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_ladder_stays_above_a_closed_form(monkeypatch, name):
    problem, known = KNOWN[name]

    def hold(incumbent, *_):
        incumbent.attained = 0.97 * known

    monkeypatch.setattr(Incumbent, "offer", hold)
    monkeypatch.setattr(Incumbent, "polish", hold)
    monkeypatch.setattr("louq_core.bounds.modelled.ladder._HEAD_START", 4)
    monkeypatch.setattr("louq_core.bounds.modelled.cubes._BATCH", 32)
    assert min(step.proved for step in itertools.islice(modelled_steps(problem, 1e-4), 25) if step) >= known - ROUNDING


def test_the_lines_count_beside_the_cubes(monkeypatch):
    monkeypatch.setattr(CubeSearch, "proved", 0.0)
    monkeypatch.setattr(Incumbent, "offer", lambda *_: None)
    steps = itertools.islice(modelled_steps(KNOWN["a line among two"][0], 1e-4), 12)
    assert min(step.proved for step in steps if step) >= 0.9
