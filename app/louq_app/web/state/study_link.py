"""A bundled study's changed assumptions as the values of a link, and back. docs/dashboard.md lists the keys."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from louq_app.present import words
from louq_app.web import links
from louq_app.web.state.edits import with_parameter, with_slopes_off
from louq_app.web.state.forms import with_error
from louq_core.analysis.parameters import limits_difference
from louq_core.errors import BadInput, LouqError
from louq_core.files.study_file import example, examples
from louq_core.knowledge.model import Model, model_from
from louq_core.knowledge.service import Distribution, Facts, Service, Values
from louq_core.knowledge.service_keys import service_from
from louq_core.study.cells import as_text
from louq_core.study.chain import Linked
from louq_core.study.parts import Input, Question
from louq_core.study.study import Study

LinkValues = dict[str, str | float | None]
_NONE = "none"
# An input from another study. A bundled one's name follows; a link can name no other.
_FROM = "from:"
_SIDES = ("at_least", "at_most")
_INPUT_KEYS = ("range", "slopes", "scale", "exponent", "error", "service")
_OUTPUT_KEYS = ("limits", "error")
_MODEL_KEYS = ("model", "model_error", "slopes_of")
# What a link cannot carry, by the names that its key `lacks` gives them.
WHOLE_STUDY = "study"
_LACKED = {
    WHOLE_STUDY: "table",
    "log": "service log",
    "filter": "choice of rows",
    "plan": "plan of shots",
    "correlations": "limits on correlations",
    "chain": "chain of studies",
}


def changes_from(original: Study, study: Study) -> LinkValues:
    """The values that make `study` of the `original`, which has the same columns."""
    by_constants = all(part.lipschitz is not None for part in (*original.inputs, *study.inputs))
    ours, theirs = _values(study, by_constants), _values(original, by_constants)
    changed = {key: value for key, value in ours.items() if value != theirs[key]}
    changed |= {f"{part.name}.service": _NONE for part in _own_links(original, study)}
    if "fails" in changed:  # alone it would be read as it was released, and move the mean
        changed["mean"] = ours["mean"]
    if changed.keys() & {"model", "slopes_of"}:  # slopes must never arrive without what they are the slopes of
        changed |= {key: ours[key] for key in _MODEL_KEYS}
    return changed


def left_out(original: Study, study: Study) -> list[str]:
    """The parts in which `study` differs from the `original`, and which `changes_from` cannot say."""

    def rig_of(one: Study) -> list[object]:
        return [one.plan, *((part.step, part.levels, part.plan_range) for part in one.inputs)]

    if not has_same_data(original, study):
        return [WHOLE_STUDY]
    differs = {
        "log": original.log != study.log,
        "filter": (original.filter, original.plain_cells) != (study.filter, study.plain_cells),
        "correlations": original.correlations != study.correlations,
        "chain": bool(_own_links(original, study)),
        "plan": rig_of(original) != rig_of(study),
    }
    return [name for name, is_different in differs.items() if is_different]


def example_name(study: Study) -> str | None:
    """The bundled example that `study` is in every part."""
    return next((name for name in examples() if example(name) == study), None)


def _own_links(original: Study, study: Study) -> list[Input]:
    """The inputs that come from a study which neither the `original` nor a link can give."""
    return [
        part
        for part, before in zip(study.inputs, original.inputs, strict=True)
        if part.service != before.service and _service_text(part.service) == _FROM
    ]


def has_same_data(first: Study, second: Study) -> bool:
    first_names, second_names = ([part.name for part in (*study.inputs, study.output)] for study in (first, second))
    return first_names == second_names and first.table == second.table


def lacked_by(link: links.Link) -> list[str]:
    """What the link says was left out of it."""

    def known(_: list[str], text: str) -> list[str]:
        if set(_entries(text)) - _LACKED.keys():
            raise BadInput(f"Choose from {', '.join(_LACKED)}.")
        return _entries(text)

    return link.apply([], "lacks", known)


def caveat_on_copying(lacks: Collection[str], *, is_upstream: bool = False) -> str:
    if not lacks:
        return "It opens the whole chain, at its last study, and not the study on show." if is_upstream else ""
    opens = "another study" if WHOLE_STUDY in lacks else "the study without that"
    return (
        f"A link cannot carry this study's {_lacked(lacks)}, so it opens {opens}, with a warning."
        " To share what you see, press Save and send the file."
    )


def warning_on_opening(lacks: Collection[str]) -> str:
    shown = "This is another study" if WHOLE_STUDY in lacks else "This is the study without that"
    return (
        f"The link could not carry its sender's {_lacked(lacks)}. {shown}, so it is not what the sender saw."
        " Ask for the saved file."
    )


def _lacked(lacks: Collection[str]) -> str:
    return words.joined([label for name, label in _LACKED.items() if name in lacks])


def _values(study: Study, by_constants: bool) -> LinkValues:
    question, output = study.question, study.output
    values: LinkValues = {
        "fails": question.fails,
        "theta": question.threshold,
        "mean": _mean_text(question),
        "T": output.tolerance,
        "L": links.joined(study.stated_problem.lipschitz.tolist(), ",") if by_constants else None,
        "independent": int(question.independent),
        "acceptable": "" if question.acceptable is None else question.acceptable,
        "off": links.joined(sorted(study.exclude), ","),
        "without": ",".join(sorted(study.off)),
        f"{output.name}.limits": links.joined(output.limits, ":"),
        f"{output.name}.error": output.error,
        **_model_values(study.model),
    }
    for part in study.inputs:
        values |= {
            f"{part.name}.range": links.joined(part.range, ":"),
            f"{part.name}.slopes": None if by_constants else links.joined(part.slope_limits, ":"),
            f"{part.name}.scale": part.scale,
            f"{part.name}.exponent": part.exponent,
            f"{part.name}.error": part.error,
            f"{part.name}.service": _service_text(part.service),
        }
    return values


def _model_values(model: Model | None) -> LinkValues:
    if model is None:
        return {"model": "", "model_error": None, "slopes_of": "response"}
    return {"model": model.formula, "model_error": model.error, "slopes_of": model.slopes_of}


def _mean_text(question: Question) -> str:
    limits = zip(_SIDES, (question.mean_at_least, question.mean_at_most), strict=True)
    return ",".join(f"{side}:{as_text(mean)}" for side, mean in limits if mean is not None) or _NONE


def _service_text(service: Service | None) -> str:
    def entry(key: str, *numbers: float) -> str:
        return f"{key}:{links.joined(numbers, ':')}"

    match service:
        case Distribution(family, parameters):
            return ",".join([family, *(entry(*pair) for pair in parameters)])
        case Values(values, weights):
            return f"{entry('values', *values)},{entry('weights', *weights)}"
        case Linked():
            return _FROM + (example_name(service.study) or "")
        case Facts(mean, spread, shares):
            entries = [] if mean is None else [entry("mean", *mean)]
            if spread is not None:
                entries.append(entry("sd_at_most", spread))
            entries += [entry("share", *share.between, share.at_least, share.at_most) for share in shares]
            return ",".join(entries)
    return _NONE


def names_a_study(link: links.Link) -> bool:
    sphir = example("sphir")
    return bool(link.values.keys() & {"study", "m", *_values(sphir, True)})


def study_from(link: links.Link, default: Study) -> Study:
    """The example that the link names, or else `default`, with the link's assumptions."""

    def set_number(parameter: str, study: Study, text: str) -> Study:
        return with_parameter(study, parameter, links.number(text))

    def set_slopes(study: Study, text: str) -> Study:
        for axis, slope in enumerate(links.numbers(text, ",", (len(study.inputs),))):
            study = with_parameter(study, axis, slope)
        return study

    def set_independent(study: Study, _: str) -> Study:
        present = "1" if study.question.independent else "0"
        return study.with_question(independent=link.choice("independent", ("0", "1"), present) == "1")

    name = link.choice("study", tuple(examples()), "")
    study = original = example(name) if name else default
    setters: dict[str, Callable[[Study, str], Study]] = {
        "theta": partial(set_number, "threshold"),
        "mean": _with_mean,
        "m": partial(set_number, "mean"),
        "T": partial(set_number, "tolerance"),
        "L": set_slopes,
        "independent": set_independent,
        "acceptable": lambda old, text: old.with_question(acceptable=links.number(text) if text else None),
        "off": lambda old, text: replace(old, exclude=frozenset(int(links.number(row)) for row in _entries(text))),
        "without": lambda old, text: replace(old, off=frozenset(_entries(text))),
        f"{study.output.name}.limits": lambda old, text: old.with_output(limits=_pair(text)),
        f"{study.output.name}.error": with_error,
    }
    study = study.with_question(fails=link.choice("fails", ("below", "above"), study.question.fails))
    moves_mean = "mean" not in link.values and _needs_other_side(original.question, study.question)
    if moves_mean:
        question = study.question
        study = study.with_question(mean_at_least=question.mean_at_most, mean_at_most=question.mean_at_least)
    changes_model = bool(link.values.keys() & _MODEL_KEYS)
    if changes_model:  # the old formula may have no value in the new ranges, and the new one none in the old
        study = replace(study, model=None)
    for key, setter in setters.items():
        study = link.apply(study, key, setter)
    for axis in range(len(study.inputs)):
        study = _with_input_values(link, study, axis)
    if changes_model:
        study = _with_model_values(link, study, original)
    _report_unknown_parts(link, study)
    if moves_mean:
        link.warnings.append(_moved_mean_warning(original.question, study.question))
    return study


def _with_model_values(link: links.Link, study: Study, original: Study) -> Study:
    """The three keys are taken together or not at all. Slopes that were meant for another model are switched off."""
    texts = {key: as_text(value) for key, value in _model_values(original.model).items() if value is not None}
    texts |= {key: link.values[key] for key in _MODEL_KEYS if key in link.values}
    try:
        model = None
        if texts["model"].strip():
            error = links.limit(texts.get("model_error", "inf"))
            model = model_from({"formula": texts["model"], "error": error, "slopes_of": texts["slopes_of"]})
        elif "model_error" in link.values or link.values.get("slopes_of", "response") != "response":
            raise BadInput("It needs a formula, under the key model.")
        study = replace(study, model=model)
    except LouqError as fault:
        key = next(key for key in _MODEL_KEYS if key in link.values)
        link.complain(key, link.values[key], f"The study opens with no model. {fault}")
    is_about_difference = texts["slopes_of"] != "response"
    return study if limits_difference(study.stated_problem) == is_about_difference else with_slopes_off(study)


def _needs_other_side(original: Question, asked: Question) -> bool:
    """Released links that switch the side that fails also move a lone limit on the mean to its other side."""
    return asked.fails != original.fails and (original.mean_at_least is None) != (original.mean_at_most is None)


def _moved_mean_warning(original: Question, asked: Question) -> str:
    stated, assumed = (_mean_text(question).replace("_", " ").replace(":", " ") for question in (original, asked))
    return (
        f'This link switches the side that fails, and with it turns the study\'s "mean {stated}" into "mean {assumed}".'
        " That is another assumption, and the bound holds only if it is true. Check it under What we know."
    )


def _entries(text: str) -> list[str]:
    return [entry for entry in text.split(",") if entry]


def _pair(text: str) -> tuple[float, float]:
    if text.count(":") != 1:
        raise BadInput('It needs 2 numbers, with ":" between them.')
    low, high = map(links.limit, text.split(":"))
    return low, high


def _with_mean(study: Study, text: str) -> Study:
    limits: dict[str, float | None] = {f"mean_{side}": None for side in _SIDES}
    for entry in [] if text == _NONE else text.split(","):
        side, _, number = entry.partition(":")
        if side not in _SIDES:
            raise BadInput(f"Write at_least:NUMBER, at_most:NUMBER, both with a comma, or {_NONE}.")
        limits[f"mean_{side}"] = links.number(number)
    return study.with_question(**limits)


def _with_input_values(link: links.Link, study: Study, axis: int) -> Study:
    part = study.inputs[axis]
    keys = {f"{part.name}.{key}": key for key in _INPUT_KEYS if f"{part.name}.{key}" in link.values}
    # A range and a distribution may fit only each other, so all are first tried together.
    with suppress(LouqError):
        changes = [_input_change(part, key, link.values[name]) for name, key in keys.items()]
        return study.with_input(axis, **{field: value for change in changes for field, value in change.items()})

    def set_one(key: str, old: Study, text: str) -> Study:
        return old.with_input(axis, **_input_change(part, key, text))

    for name, key in keys.items():
        study = link.apply(study, name, partial(set_one, key))
    return study


def _input_change(part: Input, key: str, text: str) -> dict[str, Any]:
    match key:
        case "range":
            return {key: _pair(text)}
        case "slopes":
            changed = part.with_slopes(*_pair(text))
            return {"lipschitz": changed.lipschitz, "slopes": changed.slopes}
        case "scale":
            return {key: text}
        case "service" if text.startswith(_FROM):
            if (name := text.removeprefix(_FROM)) not in examples():
                raise BadInput(f"A link can take an input only from a bundled example: {', '.join(examples())}.")
            return {key: Linked(example(name))}
        case "service":
            return {key: None if text == _NONE else service_from(_service_keys(text), part.name)}
    return {key: links.number(text)}


def _service_keys(text: str) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for entry in text.split(","):
        key, *texts = entry.split(":")
        numbers = [links.limit(number) for number in texts]
        if not numbers:
            keys["distribution"] = key
        elif key == "share":
            if len(numbers) != 4:
                raise BadInput("Write a share as share:LOW:HIGH:AT_LEAST:AT_MOST.")
            keys.setdefault("shares", []).append(
                {"between": numbers[:2], "at_least": numbers[2], "at_most": numbers[3]}
            )
        else:
            keys[key] = numbers if len(numbers) > 1 or key in ("values", "weights") else numbers[0]
    return keys


def _report_unknown_parts(link: links.Link, study: Study) -> None:
    """A mistyped name would otherwise drop an assumption in silence."""
    known = _values(study, True)
    for key, text in link.values.items():
        if "." in key and key not in known:
            inputs = ", ".join(part.name for part in study.inputs)
            link.complain(
                key[:40],
                text,
                f"The inputs ({inputs}) take {', '.join(_INPUT_KEYS)}; {study.output.name} takes "
                f"{', '.join(_OUTPUT_KEYS)}.",
            )
