"""The paper's search: differential evolution over cubes. It finds scenarios, and proves nothing."""

from louq_core.bounds.search.evolution import search, why_not
from louq_core.bounds.search.support import full_support, parse_support
from louq_core.bounds.search.trace import Collapse, Generation, Search

__all__ = ["Collapse", "Generation", "Search", "full_support", "parse_support", "search", "why_not"]
