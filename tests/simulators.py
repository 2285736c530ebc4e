"""Simulators with known risks, which the loop's tests and its benchmark share."""

import numpy as np

from louq_core import Problem

# After Bernard, Cohen, Guyader and Malrieu. The formula is recalled, and the risk is computed from it.
BUMPS = Problem(
    ranges=[0, 1],
    lipschitz=1.61,
    threshold=1.3,
    fails="above",
    service={"distribution": "normal", "mean": 0.2, "sd": 0.2},
)
BUMPS_RISK = 0.00208093


def bumps(x):
    return 0.8 * x[0] - 0.3 + np.exp(-11.534 * x[0] ** 1.95) + np.exp(-2 * (x[0] - 0.9) ** 2)


# Its risk is 0.3.
RAMP = Problem(ranges=[0, 1], slopes=(0, 2), threshold=0, service={"distribution": "uniform"})


def ramp(x):
    return x[0] - 0.3


class Counted:
    """A function that keeps the `settings` that it was called at."""

    def __init__(self, function):
        self.function, self.settings = function, []

    def __call__(self, x):
        self.settings.append(tuple(x))
        return self.function(x)


# Illustrative. A run fails where x + y + z ≤ 0.3, which is a simplex of volume 0.3³/6. The true slopes lie between
# 0.7 and 1.3, since they are 1 + 0.3 cos(2(x + y + z) − 0.6).
CORNER = Problem(ranges=[(0, 1)] * 3, slopes=[(0, 1.5)] * 3, threshold=0, service=[{"distribution": "uniform"}] * 3)
CORNER_RISK = 0.3**3 / 6


def corner(x):
    past = x[0] + x[1] + x[2] - 0.3
    return past + 0.15 * np.sin(2 * past)
