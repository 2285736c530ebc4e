"""Where data lie in a drawing."""

from collections.abc import Iterable
from dataclasses import dataclass

from louq_app.present.axes import Span
from louq_core.errors import BadInput
from louq_core.study.study import Study

# The places of the impact studies' inputs.
THICKNESS, ANGLE, SPEED = range(3)
_IMPACT_INPUTS = ["h", "alpha", "v"]
# In inches. The thin plates are up to 0.062 thick, and the thick ones from 0.121.
_THICK_FROM = 0.09


@dataclass(frozen=True)
class Frame:
    """A rectangle of the drawing that shows the values `across` and `up`."""

    left: float
    top: float
    width: float
    height: float
    across: Span
    up: Span

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def x(self, value: float) -> float:
        low, high = self.across
        return round(float(self.left + self.width * (value - low) / (high - low)), 1)

    def y(self, value: float) -> float:
        low, high = self.up
        return round(float(self.bottom - self.height * (value - low) / (high - low)), 1)

    def line(self, xs: Iterable[float], ys: Iterable[float]) -> str:
        """The path through these points."""
        return "M" + "L".join(f"{self.x(x)} {self.y(y)}" for x, y in zip(xs, ys, strict=True))


def check_is_impact(study: Study, figure: str) -> None:
    if [part.name for part in study.inputs] != _IMPACT_INPUTS or study.question.fails != "below":
        raise BadInput(f'The figure "{figure}" needs the study sphir or sphir-service, with failure below.')


def plate_name(thickness: float) -> str:
    return "thick" if thickness >= _THICK_FROM else "thin"
