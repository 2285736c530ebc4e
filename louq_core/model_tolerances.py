"""Allowances for a model."""

from louq_core.tolerances import UNIT_ROUNDOFF

# An end of an interval is moved outward by this share of it after one of + − × ÷, which covers that step and the move.
ARITHMETIC_ERROR = 4 * UNIT_ROUNDOFF

# NumPy's functions are not correctly rounded, but stay within 4 units in the last place, or 8 u. This is ample.
LIBRARY_ERROR = 32 * UNIT_ROUNDOFF

# Values of a model, or its slopes, that differ by less than this share of their typical size are ties.
MODEL_TIE = 1e-13

# A contradiction with a model is searched for down to this share of its typical size. No proved bound depends on that.
UNRESOLVED_CLASH = 1e-7
