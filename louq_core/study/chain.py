"""A study whose inputs come from other studies: its links, and the same chain with one link changed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from louq_core.bounds.bracket import Bound
from louq_core.bounds.response.band import Band
from louq_core.knowledge.upstream import Upstream
from louq_core.rounding import risk_percent, round_outward
from louq_core.study import facts
from louq_core.study.names import units_disagree
from louq_core.study.notes import Note, NoteKind
from louq_core.study.parts import Input
from louq_core.study.study import Study


class Linked(Upstream):
    """An input that is the response of `study`. Two links are equal if their studies are."""

    study: Study

    def __init__(self, study: Study) -> None:
        super().__init__(study.problem, study.title)
        object.__setattr__(self, "study", study)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Linked) and (self.study is other.study or self.study == other.study)

    def __hash__(self) -> int:
        return hash(self.study)


class Link(NamedTuple):
    """A `study` of a chain. Its `path` gives the input that it feeds in each study, from the chain's last one back."""

    path: tuple[int, ...]
    study: Study


def sources(study: Study) -> dict[int, Study]:
    """The study that each input comes from, if any, by the input's position."""
    return {axis: part.service.study for axis, part in enumerate(study.inputs) if isinstance(part.service, Linked)}


def links_of(study: Study) -> Iterator[Link]:
    """Every study that this one rests on, once for each use, and each before those that it rests on."""
    for axis, source in sources(study).items():
        yield Link((axis,), source)
        for path, earlier in links_of(source):
            yield Link((axis, *path), earlier)


def sources_in_use(study: Study) -> list[Study]:
    """Each distinct study that the bound rests on. A link that is switched off is left out, with all before it."""
    found: list[Study] = []
    for axis, source in sources(study).items():
        if facts.service_fact(study.inputs[axis].name) not in study.off:
            found += [each for each in (source, *sources_in_use(source)) if each not in found]
    return found


def study_at(study: Study, path: Sequence[int]) -> Study:
    for axis in path:
        study = sources(study)[axis]
    return study


def with_link_changed(study: Study, old: Study, new: Study) -> Study:
    """The chain with `new` wherever it has `old`. Links that do not rest on it stay the same objects."""
    if study == old:
        return new
    inputs = list(study.inputs)
    for axis, source in sources(study).items():
        if (changed := with_link_changed(source, old, new)) is not source:
            inputs[axis] = replace(inputs[axis], service=Linked(changed))
    is_same = all(part is before for part, before in zip(inputs, study.inputs, strict=True))
    return study if is_same else replace(study, inputs=tuple(inputs))


def name_of(study: Study) -> str:
    """What a link is called in a sentence."""
    return f"“{study.title}”" if study.title else f"the study of {study.output.short_name}"


def notes_on_links(study: Study) -> Iterator[Note]:
    """What a user must be told of how each input is joined to its study."""
    for axis, source in sources(study).items():
        part = study.inputs[axis]
        if units_disagree(part.unit, source.output.unit):
            yield Note(
                NoteKind.UNITS_DISAGREE,
                f"{part.short_name} is in {part.unit}, but {name_of(source)} gives it in {source.output.unit}. "
                "Nothing is converted.",
            )


def outside_warnings(study: Study, result: Bound) -> list[Note]:
    """One for each input that its study may take outside its range."""
    problem, notes = study.problem, []
    effect = "Those runs count as failing"
    if problem.mean_at_least is not None or problem.mean_at_most is not None:
        effect += ", and the mean is not used, since they could make up any mean"
    for axis, source in sources(study).items():
        if (part := study.inputs[axis]).name in result.outside:
            share = risk_percent(result.outside[part.name], up=True)
            message = (
                f"In up to {share} of runs, {name_of(source)} may take {part.short_name} outside its range, "
                f"{part.range[0]:g} to {part.amount(part.range[1])}. {effect}. "
                "Widen the range, if the slopes hold there."
            )
            if sources(source):
                message += " If that study's own inputs may leave theirs, widen those first."
            notes.append(Note(NoteKind.OUTSIDE_RANGE, message))
    return notes


def holding_range(part: Input, band: Band) -> tuple[float, float] | None:
    """A wider range for an input, which holds the whole `band` that feeds it. None if none is needed, or would do."""
    low, high = part.range
    if band.below.attained_at(math.nextafter(low, -math.inf)) > 0:
        low = round_outward(band.below.innermost_within(0.0), up=False, digits=3)
    if band.above.attained_at(math.nextafter(high, math.inf)) > 0:
        high = round_outward(band.above.innermost_within(0.0), up=True, digits=3)
    would_do = math.isfinite(high - low) and (low > 0 or part.scale != "log")
    return (low, high) if would_do and (low, high) != part.range else None
