"""The proofs of the reach, the subdiameters and the summit, with no witness to hide behind."""

import itertools

import numpy as np
import pytest

from louq_core.bounds.clock import Clock
from louq_core.bounds.diameters import gap_size, subdiameters
from louq_core.bounds.seesaw import summit
from louq_core.bounds.seesaw.cones import Envelopes
from louq_core.bounds.seesaw.reach.pairs import reach_pairs, roots, subdiameter_pairs
from louq_core.bounds.seesaw.reach.search import PairSearch
from louq_core.knowledge.canonical import canonical
from tests.core.brute_force import heights, rises
from tests.proofs.planted import SHAPES, best_of_many_pairs, planted_pair, rough_data, some_points

CASES = [*itertools.product(SHAPES[:1], [1, 2, 3, 4, 5]), *itertools.product(SHAPES[1:], [1, 2, 3])]
pytestmark = [pytest.mark.usefixtures("no_hunt"), pytest.mark.parametrize(("shape", "inputs"), CASES)]
ROUNDING = 1e-12


def holding(nodes, atoms):
    """Which nodes hold the `atoms` (K, 2), in their box and in their order."""
    flat, steps = atoms.ravel(), atoms[:, 1] - atoms[:, 0]
    in_box = (nodes["low"] - ROUNDING <= flat) & (flat <= nodes["high"] + ROUNDING)
    return in_box.all(axis=1) & (nodes["order"] * steps >= -ROUNDING).all(axis=1)


def follow(pairs, nodes, form, pair, rise):
    """Go down the tree with the known pair. Some node must always hold it, with a bound that covers it."""
    search = PairSearch(pairs)
    peak = np.where(np.isin(np.arange(len(pair.peak)), pair.members), form.from_inputs(pair.peak), 0)
    atoms = np.column_stack([form.from_inputs(pair.trough), peak])
    for _ in range(25):
        nodes = nodes[holding(nodes, atoms) & (form.metric.uncapped(nodes["bound"]) * form.unit >= rise - ROUNDING)][:1]
        assert len(nodes)
        nodes = search.expand(nodes)


def test_a_known_pair_is_never_lost_from_the_reach(shape, inputs):
    for seed in range(8):
        pair = planted_pair(seed, inputs, shape=shape)
        form = canonical(pair.problem)
        pairs = reach_pairs(Envelopes(form), [pair.members])
        follow(pairs, roots(pairs), form, pair, pair.reach)


def test_a_known_pair_is_never_lost_from_a_subdiameter(shape, inputs):
    for seed in range(6):
        pair = planted_pair(seed, inputs, [seed % inputs], shape)
        form = canonical(pair.problem)
        pairs = subdiameter_pairs(form)
        follow(pairs, roots(pairs)[pair.members], form, pair, pair.swing)


def test_the_reach_stays_above_a_known_value(shape, inputs):
    for seed in range(8):
        pair = planted_pair(seed, inputs, shape=shape)
        known = max(pair.reach, best_of_many_pairs(np.random.default_rng(seed), pair.problem, pair.members)[0])
        form = canonical(pair.problem)
        search = PairSearch(reach_pairs(Envelopes(form), [pair.members]))
        search.attained[:] = min(known / form.unit, form.metric.greatest_height) - 0.01
        for _ in range(8):
            search.step(gap=0.1 * (seed % 2))
            assert search.proved[0] * form.unit >= known - ROUNDING


def test_the_subdiameters_stay_above_known_values(shape, inputs):
    for seed in range(5):
        rng = np.random.default_rng([seed, inputs])
        problem = rough_data(rng, inputs, shape)
        known = np.array([best_of_many_pairs(rng, problem, [k])[1] for k in range(inputs)])
        assert (subdiameters(problem, Clock(None, steps=5)) >= known - ROUNDING).all()


def test_summits_stay_above_known_values(shape, inputs, monkeypatch):
    monkeypatch.setattr(summit, "_highest_of", lambda _, points: (points[0], -1.0))
    for seed in range(8):
        rng = np.random.default_rng([seed, inputs])
        problem = rough_data(rng, inputs, shape)
        if not len(problem.values):
            continue
        form, points = canonical(problem), some_points(rng, problem, 3000)
        known = heights(problem, points)[1].max()
        for found in itertools.islice(summit.envelope_summits(form.widths, form.above), 8):
            assert found.proved * form.unit >= known
        distances = np.abs([rises(problem, points, problem.points), rises(problem, problem.points, points).T])
        assert gap_size(problem, Clock(None, steps=6)) >= distances.max(axis=0).min(axis=1).max()
