"""One input's service conditions as boxes of text. Each kind has boxes of its own, named "kind.key"."""

from itertools import count, takewhile
from typing import Any

from louq_app.web import links
from louq_app.web.state.forms import Form, Texts, optional, text_of
from louq_app.web.state.study_link import example_name
from louq_core.errors import BadInput
from louq_core.files.study_file import example, examples
from louq_core.knowledge.families import FAMILIES
from louq_core.knowledge.service import Distribution, Facts, Service, Values
from louq_core.knowledge.service_keys import service_from
from louq_core.study.chain import Linked
from louq_core.study.facts import service_fact
from louq_core.study.study import Study

NOTHING, VALUES, FACTS, STUDY = "nothing", "values", "facts", "study"
# The box that names a study, and its text for one that is no bundled example.
SOURCE, _OWN = "study.name", ":own"
KINDS = {
    NOTHING: "Nothing but its range",
    **{family: f"{family.capitalize()} distribution" for family in FAMILIES},
    VALUES: "Values with weights",
    FACTS: "A mean, a spread or shares",
    STUDY: "Another study's response",
}
_LABELS = {"sd": "standard deviation", "mode": "most likely value", "low": "from", "high": "to"}
_SHARE_KEYS = ("low", "high", "at_least", "at_most")


def service_form(axis: int, study: Study) -> Form:
    part = study.inputs[axis]

    def applied(texts: Texts) -> Study:
        if texts["kind"] == STUDY:
            return study.with_input(axis, service=_link(texts.get(SOURCE, ""), part.service))
        return study.with_input(axis, service=service_from(_keys(texts), part.short_name))

    return Form(_texts(part.service), applied, service_fact(part.name), part.name)


def source_choices(service: Service | None) -> dict[str, str]:
    """The titles of the studies that an input can be taken from, by their texts in the box."""
    choices = {name: example(name).title for name in examples()}
    if not isinstance(service, Linked):
        return {"": "Choose an example…", **choices}
    return choices if example_name(service.study) else {_OWN: service.study.title or "untitled", **choices}


def _link(name: str, present: Service | None) -> Service:
    if name == _OWN and isinstance(present, Linked):
        return present
    if name not in examples():
        raise BadInput("Choose an example, or open a study file.")
    return Linked(example(name))


def boxes_of(kind: str) -> list[tuple[str, str, str]]:
    """The key, the label and the hint of each box of this kind, but for those of shares."""
    if kind == VALUES:
        return [("values.values", "values", "with spaces between"), ("values.weights", "weights", "that sum to 1")]
    if kind == FACTS:
        return [
            ("facts.least", "mean at least", "unknown"),
            ("facts.greatest", "mean at most", "unknown"),
            ("facts.sd", "standard deviation at most", "unknown"),
        ]
    if kind not in FAMILIES:
        return []
    family = FAMILIES[kind]
    ends = ("low", "high") if family.has_ends else ()
    return [
        (f"{kind}.{key}", _LABELS.get(key, key), "range's end" if key in ends else "")
        for key in (*family.parameters, *ends)
    ]


def share_count(texts: Texts) -> int:
    """How many rows of shares have been typed in."""
    rows = takewhile(lambda row: any(f"share{row}.{key}" in texts for key in _SHARE_KEYS), count())
    return len(list(rows))


def _texts(service: Service | None) -> Texts:
    match service:
        case Distribution(family, parameters):
            return {"kind": family} | {f"{family}.{key}": text_of(value) for key, value in parameters}
        case Values(values, weights):
            return {
                "kind": VALUES,
                "values.values": links.joined(values, " "),
                "values.weights": links.joined(weights, " "),
            }
        case Linked():
            return {"kind": STUDY, SOURCE: example_name(service.study) or _OWN}
        case Facts(mean, spread, shares):
            least, greatest = mean or (None, None)
            numbers = {"facts.least": least, "facts.greatest": greatest, "facts.sd": spread}
            for row, share in enumerate(shares):
                given = (*share.between, share.at_least, share.at_most)
                numbers |= {f"share{row}.{key}": value for key, value in zip(_SHARE_KEYS, given, strict=True)}
            return {"kind": FACTS} | {key: text_of(value) for key, value in numbers.items()}
    return {"kind": NOTHING}


def _keys(texts: Texts) -> dict[str, Any] | None:
    """The keys of a study file. No number is filled in for the user."""
    kind = texts["kind"]
    if kind == NOTHING:
        return None
    if kind == FACTS:
        return _fact_keys(texts)
    if kind == VALUES:
        values, weights = (texts.get(f"values.{key}", "") for key in ("values", "weights"))
        if not (values.strip() and weights.strip()):
            raise BadInput("Give the values, and a weight for each.")
        return {"values": links.several(values), "weights": links.several(weights)}
    if kind not in FAMILIES:
        raise BadInput(f"Choose one of {', '.join(KINDS)}.")
    given = {key.partition(".")[2]: optional(texts.get(key, "")) for key, _, _ in boxes_of(kind)}
    if missing := [_LABELS.get(key, key) for key in FAMILIES[kind].parameters if given[key] is None]:
        raise BadInput(f"Give its {' and '.join(missing)}.")
    return {"distribution": kind} | {key: value for key, value in given.items() if value is not None}


def _fact_keys(texts: Texts) -> dict[str, Any]:
    least, greatest, spread = (optional(texts.get(f"facts.{key}", "")) for key in ("least", "greatest", "sd"))
    keys: dict[str, Any] = {}
    if (least is None) != (greatest is None):
        raise BadInput("Give both limits of the mean: the same number twice if it is exact.")
    if least is not None:
        keys["mean"] = [least, greatest]
    if spread is not None:
        keys["sd_at_most"] = spread
    for row in range(share_count(texts)):
        low, high, at_least, at_most = (texts.get(f"share{row}.{key}", "").strip() for key in _SHARE_KEYS)
        if not (low or high or at_least or at_most):
            continue
        if not (low or high) or not (at_least or at_most):
            raise BadInput("A share needs the values that it lies between, and a least or a greatest size.")
        share = {
            "between": [links.limit(low or "-inf"), links.limit(high or "inf")],
            "at_least": links.probability(at_least or "0"),
            "at_most": links.probability(at_most or "1"),
        }
        keys.setdefault("shares", []).append(share)
    if not keys:
        raise BadInput("Give a mean, a spread or a share.")
    return keys
