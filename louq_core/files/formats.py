"""The study file's formats: what format 1 can say, and so which format a study is saved in."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from louq_core.errors import BadInput
from louq_core.files.upgrade import result_cells
from louq_core.study import facts
from louq_core.study.parts import Input, Question
from louq_core.study.study import Study

NEWEST_FORMAT = 2
# The keys that came with format 2, by section.
_NEW_KEYS = {
    "the study file": ("correlations", "model", "service", "off", "upstream"),
    "[[inputs]]": ("slopes", "scale", "exponent", "error", "service"),
    "[output]": ("limits",),
    "[data]": ("plain_cells",),
}


def check_keys_fit_format(document: dict[str, Any]) -> None:
    """Refuse by name what this version or the file's format lacks, before its keys are refused as unknown."""
    version = document.get("format")
    if type(version) is int and not 1 <= version <= NEWEST_FORMAT:
        remedy = "Upgrade louq to open it." if version > NEWEST_FORMAT else f"Write format = {NEWEST_FORMAT}."
        raise BadInput(f"This study has format {version}, and this louq reads formats 1 to {NEWEST_FORMAT}. {remedy}")
    if type(version) is int and version == 1:
        for where, section in _sections(document):
            for key in _NEW_KEYS[where]:
                if key in section:
                    raise BadInput(f'"{key}" in {where} is not part of format 1. Write format = 2 to use it.')


def input_sections(document: dict[str, Any]) -> list[dict[str, Any]]:
    """Those of the [[inputs]] that are sections at all. The schema refuses the others."""
    inputs = document.get("inputs")
    return [section for section in inputs if isinstance(section, dict)] if isinstance(inputs, list) else []


def _sections(document: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    yield "the study file", document
    for section in input_sections(document):
        yield "[[inputs]]", section
    for name in ("output", "data"):
        if isinstance(document.get(name), dict):
            yield f"[{name}]", document[name]


def check_whole_in_format_1(inputs: tuple[Input, ...], question: Question) -> None:
    """Format 1 needs every Lipschitz constant, and the limit on the mean that holds failure back."""
    for number, part in enumerate(inputs, 1):
        if part.lipschitz is None:
            raise BadInput(
                f'"lipschitz" is missing from [inputs number {number}]. Give it, or write format = 2 to leave it out.'
            )
    key = "mean_at_least" if question.fails == "below" else "mean_at_most"
    if getattr(question, key) is None:
        raise BadInput(
            f"Failure {question.fails} the threshold needs {key} in format 1. "
            "Give it, or write format = 2 to do without a mean."
        )


def in_format_1(study: Study) -> Study | None:
    """The same study in the keys of format 1, if they can say all that it means."""
    problem = study.stated_problem
    if not problem.is_lipschitz or problem.mean is None or problem.has_service or study.log is not None:
        return None
    if not study.plain_cells and result_cells(study.table, study.output.name):
        return None
    if study.off & set(facts.facts_in(problem)):
        return None
    inputs = tuple(part.with_slopes(*part.slope_limits) for part in study.inputs)
    return replace(study, inputs=inputs, off=frozenset())
