"""Optimal uncertainty quantification from legacy data. Only the names in `__all__` are public."""

from louq_core.errors import BadInput, InconsistentData, LouqError, UnreachableMean
from louq_core.problem import Problem
from louq_core.scenario import Bound, Scenario

__all__ = ["BadInput", "Bound", "InconsistentData", "LouqError", "Problem", "Scenario", "UnreachableMean"]
