"""What is proved of the response's whole distribution: its band, its quantiles and its mean.

The greatest probability of a response at or below t is P̂ for the threshold t, and likewise at or above. So the band and
the quantiles need no proof of their own: they ask the solvers, at other thresholds and for both sides. Only the mean
has its own folds.
"""
