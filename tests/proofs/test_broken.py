"""A proof that goes wrong is an internal error, and never a result."""

from dataclasses import replace

import numpy as np
import pytest

from louq_core import LouqError, bound, diameters
from louq_core.bounds.bracket import BrokenProof, checked_bound, narrowest
from louq_core.bounds.frontier import Frontier, exceeding
from louq_core.bounds.line import exact
from louq_core.bounds.seesaw import summit
from louq_core.bounds.seesaw.boxes import atom_fields, trim_to_order
from louq_core.bounds.seesaw.cubes import narrowing
from louq_core.bounds.seesaw.reach import pairs
from tests.problems import SPHIR, line, no_data

ONE_POINT = line((3 / 8, 1 / 4))


@pytest.mark.parametrize("proved", [3 / 7 - 1e-8, 0.0, np.nan])
def test_a_proof_under_its_witness_is_refused(proved):
    with pytest.raises(BrokenProof) as raised:
        checked_bound(ONE_POINT, bound(ONE_POINT).witness, proved)
    assert not isinstance(raised.value, LouqError)


def test_within_rounding_the_witness_gives_way():
    result = checked_bound(ONE_POINT, bound(ONE_POINT).witness, 3 / 7 - 1e-13)
    assert result.attained == result.proved == 3 / 7 - 1e-13


def test_brackets_that_do_not_overlap_cannot_be_joined():
    result = bound(ONE_POINT)
    assert narrowest(ONE_POINT, replace(result, attained=0.1), replace(result, proved=0.9)).proved == result.proved
    with pytest.raises(BrokenProof):
        narrowest(ONE_POINT, result, replace(result, attained=0.1, proved=0.2))


@pytest.mark.parametrize("factor", [0.95, np.nan])
@pytest.mark.parametrize(
    ("module", "name", "run"),
    [
        (exact, "seesaw_probability", lambda: bound(ONE_POINT)),
        (summit, "box_maximum", lambda: diameters(SPHIR)),
        (pairs, "box_maximum", lambda: bound(SPHIR)),
        (pairs, "box_maximum", lambda: diameters(SPHIR)),
    ],
)
def test_a_wrong_step_is_an_error(monkeypatch, module, name, run, factor):
    right = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: factor * right(*arguments))
    with pytest.raises(BrokenProof):
        run()


@pytest.mark.parametrize("factor", [0.95, np.nan])
def test_a_wrong_hull_is_an_error(monkeypatch, factor):
    right = narrowing.hull_of
    monkeypatch.setattr(narrowing, "hull_of", lambda nodes: replace(right(nodes), bound=factor * right(nodes).bound))
    with pytest.raises(BrokenProof):
        bound(no_data([1, 0.8], 0.9))


@pytest.mark.parametrize(
    ("field", "use"),
    [
        ("bound", Frontier),
        ("bound", lambda nodes: Frontier(nodes[:0]).add(nodes)),
        ("bound", lambda nodes: exceeding(nodes, 0.5)),
        ("low", trim_to_order),
    ],
)
def test_no_comparison_with_nan_prunes(field, use):
    nodes = np.zeros(2, dtype=atom_fields(1))
    nodes[field][1] = np.nan
    with pytest.raises(BrokenProof):
        use(nodes)
