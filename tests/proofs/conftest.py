import pytest

from louq_core.bounds.seesaw.cubes.hunt import Hunt
from louq_core.bounds.seesaw.reach.search import PairSearch


@pytest.fixture
def no_hunt(monkeypatch):
    """The searches find no witness, so whatever they prove rests on their rules alone."""
    monkeypatch.setattr(Hunt, "look_at", lambda *_: None)
    monkeypatch.setattr(PairSearch, "_record", lambda *_: None)
