"""Problems that tests and benchmarks share."""

import numpy as np

from louq_core import Problem, load_study

SPHIR = load_study("sphir").problem


def line(*points, lipschitz=1.0, mean=0.5, threshold=0.0, **options):
    """A problem on [0, 1] from (z, G) pairs."""
    table = np.array(points, dtype=float).reshape(-1, 2)
    return Problem(*table.T, ranges=[0, 1], lipschitz=lipschitz, threshold=threshold, mean_at_least=mean, **options)


def no_data(slopes, mean):
    return Problem(ranges=[(0, 1)] * len(slopes), lipschitz=slopes, threshold=0, mean_at_least=mean)


def scattered(inputs, count, seed):
    """Random shots of a rising, slightly wavy response on the unit box, with all constants 1.

    The response, threshold and mean depend on the seed alone, so counts can be compared.
    """
    rng = np.random.default_rng([inputs, seed])
    slopes, phases = rng.uniform(0.4, 0.75, inputs), rng.uniform(0, 6, inputs)

    def response(points):
        return points @ slopes + 0.05 * np.sin(4 * points + phases).sum(axis=-1)

    threshold = np.quantile(response(rng.random((4000, inputs))), rng.choice([0.01, 0.03, 0.08]))
    mean = threshold + rng.uniform(0.3, 0.7) * (response(np.ones(inputs)) - threshold)
    points = rng.random((count, inputs))
    return Problem(
        points,
        response(points),
        ranges=[(0, 1)] * inputs,
        lipschitz=[1] * inputs,
        threshold=threshold,
        mean_at_least=mean,
    )


UNIFORM = {"distribution": "uniform"}
# The directions and the service conditions are illustrative.
SPHIR_IN_SERVICE = SPHIR.replace(
    slopes=[(0, 175), (-0.075, 0.075), (0, 0.1)],
    tolerance=1.3,
    threshold=8,
    mean_at_least=None,
    service=[UNIFORM, UNIFORM, {"distribution": "normal", "mean": 2800, "sd": 100}],
)


def one_input(*points, threshold=0.0, ranges=(0, 1), **knowledge):
    """A problem with no mean from (z, G) pairs."""
    return Problem(*np.array(points, dtype=float).reshape(-1, 2).T, ranges=ranges, threshold=threshold, **knowledge)


def in_service(inputs, count, seed, *, rising):
    """`scattered` with no mean, and normal and uniform inputs by turns."""
    normal = {"distribution": "normal", "mean": 0.5, "sd": 0.2}
    service = [UNIFORM if axis % 2 else normal for axis in range(inputs)]
    slopes = [(0 if rising else -1, 1)] * inputs
    return scattered(inputs, count, seed).replace(mean_at_least=None, slopes=slopes, service=service)
