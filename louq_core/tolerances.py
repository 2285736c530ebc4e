"""Every allowance for rounding that a proof or a check rests on. docs/method.md has the argument."""

import numpy as np

# One operation on floats, or typing a decimal, changes a number by at most this share of it (u).
UNIT_ROUNDOFF = float(np.finfo(np.float64).eps) / 2

# A term of a cone's tip passes through fewer than 32 roundings, so the tip is off by less than this share of the sum
# of its terms' sizes. Differences that small are ties.
ROUNDING = 32 * UNIT_ROUNDOFF

# A term of a node's bound passes through fewer than 180 roundings, so the bound is off by less than this share of the
# sum of its terms' sizes.
EVALUATION_ERROR = 180 * UNIT_ROUNDOFF

# Typing an exponent changes a power by at most u × |ln base|, which is less than this share of it for any float.
POWER_ERROR = 1024 * UNIT_ROUNDOFF

# The solution of a linear program may miss a constraint by this canonical height.
PROGRAM_SLACK = 3e-14

# A point can fail if Y⁻ is this canonical height or less. It exceeds PROGRAM_SLACK, so that a program's solution can
# serve as a witness. Proofs use the same height, so that they cover every witness.
FAILING_HEIGHT = 1e-13

# The check of a witness forgives this share of the problem's scale, besides the rounding of the user's numbers.
WITNESS_SLACK = 1e-12

# Sums and products of a witness's weights, of which there may be thousands, are right to within this.
WEIGHT_SLACK = 1e-10

# A witness may miss an input's facts in service by this share of its range, or of a probability. It can gain more
# probability than that by it, as a spread that is small for its range magnifies the miss.
FACT_SLACK = 1e-9
FACT_PROBABILITY_SLACK = 1e-7

# A witness may miss a limit on a correlation by this. Proofs ease each limit by as much, and so cover every witness.
CORRELATION_SLACK = 1e-9

# An end of an interval is moved outward by this share of it after one of + − × ÷, which covers that step and the move.
ARITHMETIC_ERROR = 4 * UNIT_ROUNDOFF

# NumPy's functions are not correctly rounded, but stay within 4 units in the last place, or 8 u. This is ample.
LIBRARY_ERROR = 32 * UNIT_ROUNDOFF

# A model's value that underflows at a point is taken for 0 there, and may be up to this much more or less.
UNDERFLOW = 8 * float(np.finfo(np.float64).tiny)

# Values of a model, or its slopes, that differ by less than this share of their typical size are ties.
MODEL_TIE = 1e-13

# A contradiction with a model is searched for down to this share of its typical size. No proved bound depends on that.
UNRESOLVED_CLASH = 1e-7

# A distribution function is taken to be right to within this.
CDF_ERROR = 8 * UNIT_ROUNDOFF

# A sum of the probabilities of up to some millions of cells is right to within this share of it.
SUM_ERROR = 2e-12

# A bracket on a canonical height that is this narrow counts as exact: the paddings above allow little better.
EXACT_HEIGHT = 2e-11

# A response that passes the end of an input's range by no more than its own rounding is tied with that end. That
# rounding is never taken for more than this share of the end itself, or for an end at 0, of the range's width.
RANGE_TIE = 1e-9

# The narrowest gap that a search is asked for, since the paddings keep a narrower one from closing.
LEAST_GAP = 1e-9

# Stands in for a divisor of 0, where the quotient is then unused or clipped.
LEAST_DIVISOR = 1e-300
