"""Small pieces of sentences."""

from collections.abc import Sequence

from louq_core.arrays import Floats
from louq_core.study.study import Study


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def joined(names: Sequence[str], most: int = 12) -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return ", ".join(names) or "none"


def with_unit(value: float, unit: str) -> str:
    return f"{value:.10g} {unit}".rstrip()


def percent(share: float) -> str:
    """A share that the user gave, and that needs no rounding."""
    return f"{100 * share:.10g}%"


def setting(study: Study, x: Floats, axes: Sequence[int]) -> str:
    return ", ".join(f"{study.inputs[k].short_name} = {study.inputs[k].amount(x[k])}" for k in axes)


def acceptable_share(acceptable: float) -> str:
    return f"the acceptable {percent(acceptable)}"
