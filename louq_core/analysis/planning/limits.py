"""Linear limits between inputs, as people type them: `v + 4000*h <= 3500`, or `sand + cement = 1`."""

import re
from collections.abc import Sequence

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import BadInput

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_RELATION = re.compile(r"(?P<at_most><=|≤)|(?P<at_least>>=|≥)|==?")
_TRAILING_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_LONGEST = 1000


def parse_limit(text: str, names: Sequence[str]) -> list[tuple[Floats, float]]:
    """Weights (K,) and a ceiling such that the limit reads weights · x ≤ ceiling. An equality gives two of these."""
    incomplete = BadInput(
        f'The limit "{text[:80]}" needs an input, one of <=, >= and =, and something on both sides. {_hint(names)}'
    )
    if len(text) >= _LONGEST:
        raise incomplete
    left_weights, left_number, rest = _read_sum(text, names)
    relation = _RELATION.match(rest)
    if relation and rest != text:
        right_text = rest[relation.end() :]
        right_weights, right_number, rest = _read_sum(right_text, names)
        weights, ceiling = left_weights - right_weights, right_number - left_number
        is_finite = np.isfinite(weights).all() and np.isfinite(ceiling)
        if not rest and right_text.strip() and weights.any() and is_finite:
            at_most, at_least = (weights, ceiling), (-weights, -ceiling)
            if relation["at_most"]:
                return [at_most]
            return [at_least] if relation["at_least"] else [at_most, at_least]
    if rest.strip():
        raise BadInput(f'Cannot read "{rest.strip()[:30]}" in the limit "{text}". {_hint(names)}')
    raise incomplete


def _read_sum(text: str, names: Sequence[str]) -> tuple[Floats, float, str]:
    """The inputs' weights (K,) and the plain number in the sum that `text` begins with, and the text after it."""
    axes = _axes_by_name(names)
    any_name = "|".join(re.escape(name) for name in sorted(axes, key=len, reverse=True))
    # A term must be followed by a sign, a relation or the end, so every later term begins with its sign.
    term = re.compile(
        rf"""\s* (?: \+ | (?P<minus>[-−]) )? \s*
        (?: (?: (?P<factor>{_NUMBER}) \s* [*×]? \s* )?? (?P<name>{any_name}) | (?P<number>{_NUMBER}) )
        \s* (?= $ | [-+−<>≤≥=] )""",
        re.VERBOSE,
    )
    weights, number = np.zeros(len(names)), 0.0
    while match := term.match(text):
        sign = -1 if match["minus"] else 1
        if match["name"]:
            weights[axes[match["name"]]] += sign * float(match["factor"] or 1)
        else:
            number += sign * float(match["number"])
        text = text[match.end() :]
    return weights, number, text


def _axes_by_name(names: Sequence[str]) -> dict[str, int]:
    """A name may go without its unit, if that leaves no doubt."""
    bare = [_TRAILING_UNIT.sub("", name) for name in names]
    axes = {name: axis for axis, name in enumerate(bare) if name and bare.count(name) == 1}
    axes.update({name: axis for axis, name in enumerate(names)})
    return axes


def _hint(names: Sequence[str]) -> str:
    return f"Write it like 2*{names[0]} + {names[-1]} <= 10, with the inputs {', '.join(names)}."
