"""A model of the response, as the user states it."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Literal

from louq_core.errors import BadInput
from louq_core.knowledge.numbers import numbers


@dataclass(frozen=True)
class Model:
    """Its fields are the keys of a study file's [model].

    Attributes:
        formula: The text of a function of the inputs (F).
        error: The response is within this of the formula, in the ranges and at each observation (C_V).
        slopes_of: What the slopes, the tolerance and the data limit: the response, or the response less the formula.
    """

    formula: str
    error: float = math.inf
    slopes_of: Literal["response", "difference"] = "response"

    def __post_init__(self) -> None:
        if not isinstance(self.formula, str):
            raise BadInput('The model\'s formula must be text, such as "2 * x1". It is never run as code.')
        if isinstance(self.error, bool) or not isinstance(self.error, Real | float):
            raise BadInput(f"The model's error must be a number, not {str(self.error)[:40]!r}.")
        object.__setattr__(self, "error", float(numbers("The model's error", self.error, infinite=True)))
        if self.error < 0:
            raise BadInput(f"The model's error is {self.error:g}. It must be 0 or more.")
        if self.slopes_of not in ("response", "difference"):
            raise BadInput(f'slopes_of must be "response" or "difference", not {str(self.slopes_of)[:40]!r}.')

    @property
    def on_difference(self) -> bool:
        return self.slopes_of == "difference"


def model_from(given: object) -> Model | None:
    """From keys as in a study file."""
    if given is None or isinstance(given, Model):
        return given
    if not isinstance(given, Mapping):
        raise BadInput('A model is given by its keys: formula, such as "2 * x1", and error or slopes_of.')
    known = [entry.name for entry in fields(Model)]
    for key in given:
        if key not in known:
            nearest = difflib.get_close_matches(str(key)[:40], known, n=1, cutoff=0)[0]
            raise BadInput(f'Unknown key "{str(key)[:40]}" in [model]. Did you mean "{nearest}"?')
    if "formula" not in given:
        raise BadInput('"formula" is missing from [model].')
    return Model(**given)
