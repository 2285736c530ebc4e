"""An input's service conditions to and from the keys that a study file, a link or a Python call gives them by."""

import difflib
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.knowledge.families import FAMILIES
from louq_core.knowledge.numbers import interval, number, numbers
from louq_core.knowledge.service import Distribution, Facts, ScipyDistribution, Service, Share, Values
from louq_core.knowledge.upstream import Upstream, upstream_from

_MOST_VALUES, _MOST_SHARES = 10_000, 20
# Typed weights such as 0.333333 may miss a sum of 1 by this much. They are scaled to it.
_WEIGHTS_ROUNDING = 1e-5


def service_from(given: object, name: str) -> Service | None:
    """What `given` says of the input `name`: keys as in a study file, a SciPy distribution, a problem or a study."""
    if given is None or isinstance(given, Service):
        return given
    try:
        if isinstance(given, Mapping):
            return _from_keys(given)
        return upstream_from(given) or _from_scipy(given)
    except BadInput as cause:
        raise BadInput(f"In the service conditions of {name}: {cause}") from cause


def keys_of(service: Service) -> dict[str, Any]:
    """The reverse of `service_from`."""
    match service:
        case Distribution(family, parameters):
            return {"distribution": family, **dict(parameters)}
        case Values(values, weights):
            return {"values": list(values), "weights": list(weights)}
        case Facts():
            return _keys_of_facts(service)
        case ScipyDistribution():
            raise BadInput("A SciPy distribution cannot be saved. Give it by name, as a study file does.")
        case Upstream():
            raise BadInput("An input that comes from a problem cannot be saved. Let it come from a study.")


def _keys_of_facts(facts: Facts) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if facts.mean is not None:
        low, high = facts.mean
        keys["mean"] = low if low == high else [low, high]
    if facts.sd_at_most is not None:
        keys["sd_at_most"] = facts.sd_at_most
    for share in facts.shares:
        entry: dict[str, Any] = {"between": list(share.between)}
        if share.at_most < 1:
            entry["at_most"] = share.at_most
        if share.at_least > 0 or share.at_most == 1:
            entry["at_least"] = share.at_least
        keys.setdefault("shares", []).append(entry)
    return keys


def _from_keys(keys: Mapping[str, Any]) -> Service | None:
    if "from" in keys:
        raise BadInput('"from" belongs in a study file. Here, give the problem or the study itself.')
    if "distribution" in keys:
        return _distribution(keys)
    if "values" in keys or "weights" in keys:
        return _values(keys)
    if "sd" in keys:
        raise BadInput('"sd" belongs to a distribution. Name one, or write "sd_at_most" for a limit on the spread.')
    _check_keys(keys, optional=("mean", "sd_at_most", "shares", "distribution", "values", "from"))
    facts = _facts(keys)
    return None if facts == Facts() else facts


def _check_keys(keys: Mapping[str, Any], *, required: Collection[str] = (), optional: Collection[str] = ()) -> None:
    known = [*required, *optional]
    for key in keys:
        if key not in known:
            nearest = difflib.get_close_matches(str(key), known, n=1, cutoff=0)[0]
            raise BadInput(f'Unknown key "{key}". Did you mean "{nearest}"? The keys here are {", ".join(known)}.')
    for key in required:
        if key not in keys:
            raise BadInput(f'"{key}" is missing.')


def _list(key: str, given: Any, *, infinite: bool = False) -> Floats:
    if isinstance(given, list | tuple) and any(isinstance(item, str | bool) for item in given):
        raise BadInput(f"{key} must hold numbers only, with no quotes.")
    return numbers(key, given, infinite=infinite)


def _distribution(keys: Mapping[str, Any]) -> Distribution:
    name = str(keys["distribution"]).lower()
    if name not in FAMILIES:
        raise BadInput(f'There is no distribution "{keys["distribution"]}". Choose from {", ".join(FAMILIES)}.')
    family = FAMILIES[name]
    ends = ("low", "high") if family.has_ends else ()
    _check_keys(keys, required=("distribution", *family.parameters), optional=ends)
    parameters = {key: number(key, keys[key]) for key in (*family.parameters, *ends) if key in keys}
    for key in family.positive:
        if parameters[key] <= 0:
            raise BadInput(f"The {key} of a {name} distribution must be above 0, not {parameters[key]:g}.")
    return Distribution(name, tuple(parameters.items()))


def _values(keys: Mapping[str, Any]) -> Values:
    _check_keys(keys, required=("values", "weights"))
    values, weights = _list("values", keys["values"]), _list("weights", keys["weights"])
    if values.ndim != 1 or values.shape != weights.shape or not 1 <= len(values) <= _MOST_VALUES:
        raise BadInput(f"Give a list of 1 to {_MOST_VALUES:,} values, and a list with one weight for each.")
    if len(np.unique(values)) < len(values):
        raise BadInput("A value is listed twice. List it once, with the sum of its weights.")
    if (weights < 0).any():
        raise BadInput(f"A weight is {weights.min():g}. It must be 0 or more.")
    if abs(weights.sum() - 1) > _WEIGHTS_ROUNDING:
        raise BadInput(f"The weights sum to {weights.sum():.8g}. They must sum to 1.")
    return Values(tuple(values.tolist()), tuple(weights.tolist()))


def _facts(keys: Mapping[str, Any]) -> Facts:
    mean = None
    if isinstance(keys.get("mean"), list | tuple | np.ndarray):
        mean = interval("mean", _list("mean", keys["mean"]))
    elif "mean" in keys:
        mean = (number("mean", keys["mean"]), number("mean", keys["mean"]))
    spread = number("sd_at_most", keys["sd_at_most"]) if "sd_at_most" in keys else None
    if spread is not None and spread < 0:
        raise BadInput(f"sd_at_most is {spread:g}. It must be 0 or more.")
    shares = keys.get("shares", ())
    is_list = isinstance(shares, Sequence) and all(isinstance(share, Mapping) for share in shares)
    if not is_list or len(shares) > _MOST_SHARES:
        raise BadInput(f"shares must list up to {_MOST_SHARES} entries such as {{ between = [0, 1], at_least = 0.9 }}.")
    return Facts(mean, spread, tuple(map(_share, shares)))


def _share(keys: Mapping[str, Any]) -> Share:
    _check_keys(keys, required=("between",), optional=("at_least", "at_most"))
    if len(keys) == 1:
        raise BadInput('A share needs "at_least" or "at_most".')
    least, most = number("at_least", keys.get("at_least", 0)), number("at_most", keys.get("at_most", 1))
    if not 0 <= least <= most <= 1:
        raise BadInput(f"A share is at least {least:g} and at most {most:g}. Give 0 ≤ at_least ≤ at_most ≤ 1.")
    return Share(interval("between", _list("between", keys["between"], infinite=True), infinite=True), least, most)


def _from_scipy(given: Any) -> Service:
    if not (hasattr(given, "dist") and hasattr(given, "cdf") and hasattr(given, "ppf")):
        raise BadInput(
            f'Give keys such as {{"mean": 1}}, or a frozen SciPy distribution such as norm(0, 1), not {given!r:.60}.'
        )
    median = np.asarray(given.ppf(0.5))
    if median.ndim or not math.isfinite(median):
        raise BadInput("The SciPy distribution's parameters must be valid, and one number each.")
    if hasattr(given.dist, "pmf"):
        raise BadInput('A discrete distribution is given by its values: {"values": [...], "weights": [...]}.')
    return ScipyDistribution(given)
