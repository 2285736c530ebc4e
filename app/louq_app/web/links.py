"""Links: a view as a query string, and back. Each value is read by itself, so one bad value spoils no other."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar
from urllib.parse import parse_qsl, urlencode

from louq_app.present.axes import tidy
from louq_core.errors import BadInput, LouqError
from louq_core.study.cells import as_text

T = TypeVar("T")


class Link:
    """A query string being read.

    `faults` collects a message for each value that was passed over, and `warnings` for each that may mislead.
    """

    def __init__(self, query: str) -> None:
        self.values = dict(parse_qsl(query.lstrip("?"), keep_blank_values=True))
        self.faults: list[str] = []
        self.warnings: list[str] = []

    def apply(self, target: T, key: str, change: Callable[[T, str], T]) -> T:
        """`target` changed by the link's value for `key`, if it has one and that works."""
        if key not in self.values:
            return target
        try:
            return change(target, self.values[key])
        except LouqError as error:
            self.complain(key, self.values[key], str(error))
            return target

    def choice(self, key: str, choices: Sequence[str], default: str) -> str:
        def chosen(_: str, text: str) -> str:
            if text not in choices:
                raise BadInput(f"Choose one of {', '.join(choices)}.")
            return text

        return self.apply(default, key, chosen)

    def flag(self, key: str) -> bool:
        return self.choice(key, ("0", "1"), "0") == "1"

    def raise_fault(self) -> None:
        """For a link that must be right as a whole, such as a lesson's."""
        if self.faults:
            raise BadInput(self.faults[0])

    def complain(self, key: str, text: str, reason: str) -> None:
        self.faults.append(f"The link's {key}={text[:40]} was ignored. {reason}")


def number(text: str) -> float:
    """A finite number as someone types it, with a decimal point or comma."""
    if re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", text.strip()):
        raise BadInput(
            f'"{text}" could mean {text.replace(",", "")} or {text.replace(",", ".")}. Type the one you mean.'
        )
    try:
        value = float(text.strip().replace("−", "-").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise BadInput(f'"{text[:40]}" is not a number.')
    return value


def limit(text: str) -> float:
    """A number, or inf or -inf."""
    plain = text.strip().lower().replace("−", "-").replace("∞", "inf")
    return float(plain) if plain in ("inf", "+inf", "-inf") else number(text)


def numbers(text: str, separator: str, counts: Sequence[int]) -> list[float]:
    values = [number(part) for part in text.split(separator)]
    if len(values) not in counts:
        raise BadInput(f'It needs {" or ".join(map(str, counts))} numbers, with "{separator}" between them.')
    return values


def several(text: str, count: int | None = None) -> list[float]:
    """Typed numbers with spaces or semicolons between them, since a comma may be a decimal mark."""
    if count is None and re.fullmatch(r"[^ ;]+,[^ ;]+", text.strip()):
        raise BadInput(f'"{text}" could be one number or several. Put spaces between numbers, or use a decimal point.')
    values = [number(part.rstrip(",")) for part in text.replace(";", " ").split()]
    if count is not None and len(values) != count:
        raise BadInput(f"Give {count} numbers with spaces between them, one for each input.")
    return values


def whole(text: str, name: str) -> int:
    if (value := number(text)) < 0 or value != int(value):
        raise BadInput(f"{name} must be a whole number, not {text.strip()}.")
    return int(value)


def probability(text: str) -> float | None:
    """0.01 or 1%; None for nothing."""
    text = text.strip()
    if not text:
        return None
    if text.endswith("%"):
        return tidy(number(text.removesuffix("%")) / 100)
    return number(text)


def joined(values: Sequence[float], separator: str) -> str:
    return separator.join(as_text(float(value)) for value in values)


def query(values: Mapping[str, str | float | None]) -> str:
    """Values that are None are left out."""
    return urlencode({key: as_text(value) for key, value in values.items() if value is not None}, safe=":,")
