"""What can be known of one input in service: its distribution, its values, some facts, or the study it comes from."""

from dataclasses import dataclass
from typing import Any

from louq_core.errors import BadInput
from louq_core.knowledge.families import FAMILIES, Law
from louq_core.knowledge.upstream import Upstream


@dataclass(frozen=True)
class Distribution:
    """One of the `FAMILIES`, with its `parameters` as pairs of a name and a value. It is cut to the input's range."""

    family: str
    parameters: tuple[tuple[str, float], ...] = ()

    def law(self, low: float, high: float) -> Law:
        """The distribution before it is cut. Ends that were not given are those of the range, `low` and `high`."""
        family, given = FAMILIES[self.family], dict(self.parameters)
        if family.has_ends:
            given = {"low": low, "high": high} | given
            if not given["low"] < given["high"]:
                raise BadInput(f"Its ends are {given['low']:g} and {given['high']:g}. The first must be the lower.")
            if not given["low"] <= given.get("mode", given["low"]) <= given["high"]:
                raise BadInput(f"Its mode must lie between {given['low']:g} and {given['high']:g}.")
        return family.law(**given)


@dataclass(frozen=True)
class ScipyDistribution:
    """A `frozen` continuous distribution of SciPy's. It is cut to the input's range, and cannot be saved."""

    frozen: Any

    def law(self, low: float, high: float) -> Law:
        return Law(self.frozen.cdf, self.frozen.ppf)


@dataclass(frozen=True)
class Values:
    """The only `values` that the input takes, and how often it takes each. The `weights` sum to 1."""

    values: tuple[float, ...]
    weights: tuple[float, ...]


@dataclass(frozen=True)
class Share:
    """Limits on the share of runs in which the input lies `between` two values, both included."""

    between: tuple[float, float]
    at_least: float = 0.0
    at_most: float = 1.0


@dataclass(frozen=True)
class Facts:
    """Any distribution on the range that fits these is possible. `mean` gives its least and its greatest."""

    mean: tuple[float, float] | None = None
    sd_at_most: float | None = None
    shares: tuple[Share, ...] = ()


Service = Distribution | ScipyDistribution | Values | Facts | Upstream
