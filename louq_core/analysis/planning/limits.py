"""Linear limits between inputs, as people type them: `v + 4000*h <= 3500`."""

import re
from collections.abc import Sequence

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import BadInput

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"


def parse_limit(text: str, names: Sequence[str]) -> tuple[Floats, float]:
    """Weights (K,) and a ceiling such that the limit reads weights · x ≤ ceiling."""
    # A name may go without its unit, if that leaves no doubt.
    bare = [re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", name) for name in names]
    axes = {name: k for k, name in enumerate(bare) if name and bare.count(name) == 1} | {
        name: k for k, name in enumerate(names)
    }
    any_name = "|".join(re.escape(name) for name in sorted(axes, key=len, reverse=True))
    term = re.compile(
        rf"\s*(?P<sign>[+\-−]?)\s*(?:(?:(?P<factor>{_NUMBER})\s*[*×]?\s*)??(?P<name>{any_name})|(?P<number>{_NUMBER}))\s*"
        r"(?=$|[+\-−<>≤≥])"
    )
    hint = f"Write it like 2*{names[0]} + {names[-1]} <= 10, with the inputs {', '.join(names)}."
    weights, side, direction = np.zeros(len(names) + 1), 1, 0
    rest, expecting = text, True
    while rest.strip() and len(text) < 1000:
        if not expecting and not direction and (relation := re.match(r"<=|>=|≤|≥", rest)):
            direction, side, rest, expecting = (1 if relation[0] in "<=≤" else -1, -1, rest[relation.end() :], True)
        elif (match := term.match(rest)) and (expecting or match["sign"]):
            size = float(match["factor"] or match["number"] or 1) * (1 if match["sign"] in "+" else -1)
            weights[axes[match["name"]] if match["name"] else -1] += side * size
            rest, expecting = rest[match.end() :], False
        else:
            raise BadInput(f'Cannot read "{rest.strip()[:30]}" in the limit "{text}". {hint}')
    if expecting or not direction or not weights[:-1].any() or not np.isfinite(weights).all():
        raise BadInput(f'The limit "{text[:80]}" needs an input, <= or >=, and something on both sides. {hint}')
    return direction * weights[:-1], -direction * float(weights[-1])
