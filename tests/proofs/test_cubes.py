"""The proof of the cube search and of the ladder, with no witness to hide behind."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from louq_core.bounds.seesaw.cones import Envelopes
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.bounds.seesaw.cubes.nodes import FAILS, UNCOUNTED, root
from louq_core.bounds.seesaw.cubes.search import CubeSearch
from louq_core.bounds.seesaw.ladder import ladder_steps
from louq_core.bounds.seesaw.reach.pairs import reach_pairs
from louq_core.bounds.seesaw.reach.search import PairSearch
from louq_core.bounds.seesaw.witness import Incumbent
from louq_core.knowledge.canonical import canonical
from tests.core.brute_force import product_search
from tests.problems import SPHIR, line, no_data, scattered
from tests.proofs.planted import SHAPES, TWO_JUMPS, planted_cube
from tests.proofs.test_pairs import ROUNDING, holding

pytestmark = pytest.mark.usefixtures("no_hunt")


def holding_cube(nodes, cube, atoms):
    in_shares = (nodes["share_low"] - ROUNDING <= cube.shares) & (cube.shares <= nodes["share_high"] + ROUNDING)
    in_state = nodes["state"] != np.where(cube.failing, UNCOUNTED, FAILS)
    return holding(nodes, atoms) & in_shares.all(axis=1) & in_state.all(axis=1)


def reaches_of(envelopes):
    sets = [np.flatnonzero(bits).tolist() for bits in corner_bits(len(envelopes.form.widths))[1:]]
    search = PairSearch(reach_pairs(envelopes, sets))
    search.step()
    return np.append(0, search.proved)


CUBES = [("plain", k, seed) for k in (2, 3, 4, 5) for seed in range(24 // k)]
CUBES += [(shape, k, seed) for shape in SHAPES[1:] for k in (2, 3) for seed in range(6)]


@pytest.mark.parametrize(("shape", "inputs", "seed"), CUBES)
def test_a_known_cube_is_never_lost(shape, inputs, seed):
    """Go down the tree with the cube, at a level just under its probability, until the bounds are tight around it."""
    cube = planted_cube(seed, inputs, shape)
    form = canonical(cube.problem)
    envelopes, atoms = Envelopes(form), form.from_inputs(cube.atoms.T).T
    search = CubeSearch(envelopes, reaches_of(envelopes), SimpleNamespace(attained=cube.probability - 1e-6))
    nodes = root(envelopes)
    for _ in range(20 * inputs):
        nodes = search.expand(nodes, gap=0)
        nodes = nodes[holding_cube(nodes, cube, atoms) & (nodes["bound"] >= cube.probability - ROUNDING)][:1]
        assert len(nodes)


def lowest_proof(monkeypatch, problem, held_at, steps):
    """The least bound that the ladder claims while the incumbent stays at `held_at`."""

    def hold(incumbent, *_):
        incumbent.attained = held_at

    monkeypatch.setattr(Incumbent, "offer", hold)
    monkeypatch.setattr(Incumbent, "polish", hold)
    monkeypatch.setattr("louq_core.bounds.seesaw.ladder._EXACT_STEPS", 4)
    monkeypatch.setattr("louq_core.bounds.seesaw.ladder.faces", lambda *_: ())
    monkeypatch.setattr("louq_core.bounds.seesaw.reach.search._BATCH", 32)
    monkeypatch.setattr("louq_core.bounds.seesaw.cubes.search._BATCH", 96)
    return min(step.proved for step in itertools.islice(ladder_steps(canonical(problem), 1e-4), steps) if step)


KNOWN = {
    "one input": (line((3 / 8, 1 / 4)).replace(independent=False), 3 / 7),
    "a line among two": (no_data([1, 0.8], 0.1), 0.9),
    "one corner of two": (no_data([1, 0.8], 0.9), 0.9**2 / (4 * 0.8)),
    "two, dependent": (no_data([1, 0.8], 0.9).replace(independent=False), 0.5),
    "a tolerance alone": (no_data([0.001, 0.001], 0.5).replace(tolerance=1), 0.5),
    "one corner of two, one way": (no_data([1, 0.8], 0.9).replace(slopes=[(0, 1), (-0.8, 0)]), 0.9**2 / (4 * 0.8)),
    "one corner of two roots": (no_data([1, 0.8], 0.9).replace(exponent=0.5), 0.9**2 / (4 * 0.8)),
    "a jump with no lid": (no_data([1, 0.8], 0.9).replace(slopes=[(0, np.inf), (-1, 1)]), 1),
    "no lid after two jumps": (TWO_JUMPS, 1),
    "a jump under a limit": (no_data([1, 0.8], 0.9).replace(slopes=[(0, np.inf), (-1, 1)], limits=(-1, 9)), 0.9),
    "one corner of three": (no_data([1, 1, 1], 1.5), (1.5 / 3) ** 3),
    "SPHIR at 0": (SPHIR.replace(threshold=0), 0.714693),
    "SPHIR at 9": (SPHIR, 0.935264),
    "one corner of four": (no_data([1] * 4, 2.8), (1.2 / 4) ** 4),
    "one corner of five": (no_data([1] * 5, 3.5), (1.5 / 5) ** 5),
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_ladder_stays_above_a_closed_form(monkeypatch, name):
    problem, known = KNOWN[name]
    assert lowest_proof(monkeypatch, problem, 0.97 * known, steps=45) >= known - ROUNDING


@pytest.mark.parametrize("inputs", [2, 3, 4, 5])
def test_the_ladder_stays_above_a_separate_search(monkeypatch, inputs):
    problem = scattered(inputs, 10, 0)
    known = product_search(problem, np.random.default_rng(0))
    assert known > 0
    assert lowest_proof(monkeypatch, problem, 0.97 * known, steps=40) >= known - ROUNDING
