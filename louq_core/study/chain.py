"""A study whose inputs come from other studies: its links, and the same chain with one link changed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from louq_core.knowledge.upstream import Upstream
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
