"""Numbers as text, rounded to the safe side."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

# A bound of exactly 0.2 leaves the solver a few paddings higher, and should not read 0.2001. So this much probability
# is forgiven, though never more than a small share of the bound: a positive bound must not become 0.
NOISE = 1e-11
_NOISE_SHARE = 1e-7
_MOST_DECIMALS = 8  # of a percentage; further ones would show the noise


def noise_in(probability: float) -> float:
    """How much of a computed `probability` is taken for padding when it is shown or judged."""
    return min(NOISE, _NOISE_SHARE * abs(probability))


def _denoised(value: float, direction: int) -> Decimal:
    return Decimal(repr(float(value - direction * noise_in(value))))


def probability_up(value: float, decimals: int = 4) -> str:
    """An upper bound, rounded up: 0.428571 gives '0.4286', and only 0 gives '0.0000'."""
    return f"{_denoised(value, 1).quantize(Decimal(1).scaleb(-decimals), ROUND_CEILING):f}"


def probability_down(value: float, decimals: int = 4) -> str:
    """A lower bound, rounded down."""
    return f"{_denoised(value, -1).quantize(Decimal(1).scaleb(-decimals), ROUND_FLOOR):f}"


def percent_up(value: float, decimals: int = 2) -> str:
    """An upper bound as a percentage, rounded up: 0.935264 gives '93.53%'."""
    return f"{Decimal(probability_up(value, decimals + 2)).scaleb(2):f}%"


def risk_percent(value: float, *, up: bool) -> str:
    """A bound as a percentage, rounded `up` or down. A small one keeps three significant figures: '0.0104%'."""
    exact = _denoised(value, 1 if up else -1).scaleb(2)
    decimals = min(max(2, 2 - exact.adjusted()), _MOST_DECIMALS)
    rounded = exact.quantize(Decimal(1).scaleb(-decimals), ROUND_CEILING if up else ROUND_FLOOR)
    return f"{rounded:f}%" if rounded else "0%"


def round_outward(value: float, *, up: bool, digits: int = 4) -> float:
    """`value` at `digits` significant digits, moved only up or only down, so that a remedy still works."""
    exact = Decimal(f"{value:.14g}")
    if not exact.is_finite() or not exact:
        return float(exact)
    step = Decimal(1).scaleb(exact.adjusted() - digits + 1)
    return float(exact.quantize(step, ROUND_CEILING if up else ROUND_FLOOR))
