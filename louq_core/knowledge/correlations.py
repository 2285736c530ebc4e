"""Limits on the correlation of two dependent inputs in service."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.knowledge.marginals import Discrete, Marginal
from louq_core.knowledge.numbers import interval


@dataclass(frozen=True)
class Correlation:
    """Pearson's correlation of the two `inputs`, in their own units, lies `between` two values."""

    inputs: tuple[str, ...]
    between: tuple[float, float]

    @property
    def subject(self) -> str:
        return f"correlation of {' and '.join(self.inputs)}"


def correlations_from(given: object, names: Sequence[str]) -> tuple[Correlation, ...]:
    """From a mapping such as {("h", "v"): (0.5, 0.9)}, or from `Correlation`s."""
    if given is None:
        return ()
    if isinstance(given, list | tuple) and all(isinstance(entry, Correlation) for entry in given):
        entries = [(entry.inputs, entry.between) for entry in given]
    elif isinstance(given, Mapping):
        entries = list(given.items())
    else:
        raise BadInput("correlations must map two inputs' names to two limits, such as {('h', 'v'): (0.5, 0.9)}.")
    found: dict[frozenset[str], Correlation] = {}
    for pair, between in entries:
        correlation = _checked(pair, between, names)
        if frozenset(pair) in found:
            raise BadInput(f"The {correlation.subject} is limited twice. Keep one pair of limits.")
        found[frozenset(pair)] = correlation
    return tuple(found.values())


def _checked(pair: object, between: object, names: Sequence[str]) -> Correlation:
    if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
        raise BadInput(f"A correlation needs the names of two different inputs, not {pair!r}.")
    for name in pair:
        if name not in names:
            raise BadInput(f'A correlation names "{name}", which is no input. The inputs are {", ".join(names)}.')
    subject = f"The correlation of {pair[0]} and {pair[1]}"
    low, high = interval(subject, between)
    if low < -1 or high > 1:
        raise BadInput(f"{subject} is given as {low:g} to {high:g}, but a correlation lies from -1 to 1.")
    return Correlation(pair, (low, high))


def has_exact_spread(marginal: Marginal | None) -> bool:
    """Whether the input's mean and standard deviation are known exactly, and it varies."""
    return marginal is not None and not (isinstance(marginal, Discrete) and len(marginal.values) == 1)


def check_applies(correlation: Correlation, marginals: Mapping[str, Marginal | None], independent: bool) -> None:
    """Refuse a limit that is not linear in the joint distribution, or that independence leaves nothing to say."""
    if independent:
        raise BadInput(
            f"The {correlation.subject} is limited, but the inputs are stated to be independent. "
            "Let them depend on each other (independent = false), or remove that limit."
        )
    for name in correlation.inputs:
        if marginals[name] is None:
            raise BadInput(
                f"A limit on the {correlation.subject} needs the exact mean and standard deviation of {name}. "
                f"Give {name} a distribution, or values with weights, or remove that limit."
            )
        if not has_exact_spread(marginals[name]):
            raise BadInput(f"{name} takes one value only, so there is no {correlation.subject}. Remove that limit.")


def allow_independence(correlations: Sequence[Correlation]) -> bool:
    """Whether independent inputs, whose correlations are 0, fit every limit."""
    return all(limit.between[0] <= 0 <= limit.between[1] for limit in correlations)


def standard_scores(values: Floats, weights: Floats) -> tuple[Floats, float]:
    """`values` less their mean, over their standard deviation; and that deviation."""
    offsets = values - values[weights.argmax()]  # so that values near 1e9 that differ by 1 lose no digit
    offsets = offsets - weights @ offsets
    deviation = math.sqrt(weights @ offsets**2)
    return offsets / deviation, deviation


def correlation_of(first: Floats, second: Floats, weights: Floats) -> float:
    return float(weights @ (standard_scores(first, weights)[0] * standard_scores(second, weights)[0]))
