"""Optimal uncertainty quantification from legacy data. Only the names in `__all__` are public."""

from louq_core.analysis.planning.public import plan
from louq_core.analysis.planning.rig import Rig
from louq_core.analysis.relevance import explain
from louq_core.bounds.bracket import Bound
from louq_core.bounds.diameters import diameters
from louq_core.bounds.response.public import response
from louq_core.bounds.solve import bound
from louq_core.errors import BadInput, InconsistentData, LouqError, UnreachableMean
from louq_core.files.study_file import load_study
from louq_core.knowledge.problem import Problem
from louq_core.loop.public import simulate

__all__ = [
    "BadInput",
    "Bound",
    "InconsistentData",
    "LouqError",
    "Problem",
    "Rig",
    "UnreachableMean",
    "bound",
    "diameters",
    "explain",
    "load_study",
    "plan",
    "response",
    "simulate",
]
