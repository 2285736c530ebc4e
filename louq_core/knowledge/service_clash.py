"""Service conditions that contradict each other or their input's range, and the least changes that mend them."""

from typing import NamedTuple

from louq_core.errors import BadInput
from louq_core.knowledge.service import Service


class ServiceMend(NamedTuple):
    """An input's `service` conditions and `range` after one change, which `label` words as an order."""

    label: str
    service: Service
    range: tuple[float, float]


class ServiceClash(BadInput):
    """What is stated of the input `name` fits no distribution. Each of `mends` removes the clash that is named."""

    # The defaults let pickle rebuild the error from its message when it leaves a worker process.
    def __init__(self, message: str, *, name: str = "", mends: tuple[ServiceMend, ...] = ()) -> None:
        super().__init__(message)
        self.name = name
        self.mends = mends


def widening(service: Service, name: str, low: float, high: float) -> ServiceMend:
    return ServiceMend(f"Widen the range of {name} to [{low:.14g}, {high:.14g}]", service, (low, high))
