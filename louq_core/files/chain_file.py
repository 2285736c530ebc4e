"""The studies that a file's inputs come from: under its [upstream] section, or in files of their own."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from louq_core.errors import BadInput
from louq_core.files.limits import MAX_SAVED_BYTES, read_file
from louq_core.knowledge.upstream import check_depth, check_size
from louq_core.study.chain import Linked, links_of
from louq_core.study.names import LONGEST_QUOTE, did_you_mean
from louq_core.study.notes import Note
from louq_core.study.study import Study
from louq_core.study.table import MAX_CELLS

SECTION = "upstream"
_WORDS_IN_KEY, _LONGEST_WORD = 3, 20

Opened = tuple[Study, list[Note]]


@dataclass(frozen=True)
class Origin:
    """Where a study is being read, which decides what it may name.

    Attributes:
        folder: That of its file. With none, as for an upload, neither it nor any study inside it may name a file.
        path: Its file, resolved, if it has one.
        trail: The studies that are being read and wait for it, and itself last: what each is, and its name.
        inline: The sections under its file's [upstream].
        text: Its file's text.
        links: The studies of the whole chain that have been read, by what they are.
    """

    folder: Path | None
    path: Path | None = None
    trail: tuple[tuple[object, str], ...] = ()
    inline: dict[str, Any] = field(default_factory=dict)
    text: str = ""
    links: dict[object, Linked] = field(default_factory=dict)

    @classmethod
    def first(cls, folder: Path | None, path: Path | None) -> Self:
        """That of the study that was asked for."""
        resolved = None if path is None else path.resolve()
        return cls(folder, resolved, ((resolved, path.name if path else "this study"),))

    def within(self, document: dict[str, Any], text: str) -> Self:
        """The same, once its file has been parsed. The `document` gives up its [upstream] section."""
        inline = document.pop(SECTION, {})
        if not isinstance(inline, dict) or not all(isinstance(section, dict) for section in inline.values()):
            raise BadInput(f"[{SECTION}] must hold whole studies, each under a name: [{SECTION}.NAME].")
        return replace(self, inline=inline, text=text)

    def check_all_used(self) -> None:
        for name in self.inline:
            if (self.path, name) not in self.links:
                shown = name[:LONGEST_QUOTE]
                raise BadInput(
                    f"No input comes from [{SECTION}.{shown}]. "
                    f'Give one service = {{ from = "{shown}" }}, or remove that section.'
                )


@dataclass(frozen=True)
class LinkReader:
    """Follows the key "from". It is given the readers of a study's file, and of a study's section."""

    read_content: Callable[[bytes, Origin], Opened]
    read_section: Callable[[str, Origin], Opened]

    def follow(self, keys: dict[str, Any], input_name: str, origin: Origin) -> tuple[Linked, list[Note]]:
        """The link that an input's `service` keys name, and the notes on reading it, the first time."""
        name = keys["from"]
        if len(keys) > 1 or not isinstance(name, str):
            raise BadInput(
                f'In the service conditions of {input_name}: "from" takes the name of a study in quotes, '
                'and no other key: { from = "upstream.toml" }.'
            )
        content = None
        if name in origin.inline:
            identity: object = (origin.path, name)
        else:
            path = _path_of(name, input_name, origin)
            content = read_file(path, MAX_SAVED_BYTES)
            identity = path.resolve()
            origin = replace(origin, folder=path.parent, path=path.resolve())
        _check_no_circle(origin, identity, name)
        if identity in origin.links:
            return origin.links[identity], []
        origin = replace(origin, trail=(*origin.trail, (identity, name)))
        check_depth(len(origin.trail))
        check_size(len(origin.links) + len(origin.trail))
        try:
            study, notes = self.read_section(name, origin) if content is None else self.read_content(content, origin)
            origin.links[identity] = Linked(study)
        except _Circle:
            raise
        except BadInput as cause:
            raise BadInput(f"In {name[:LONGEST_QUOTE]}, which {input_name} comes from: {cause}") from cause
        _check_cells([link.study for link in origin.links.values()])
        return origin.links[identity], [replace(note, message=f"In {name[:LONGEST_QUOTE]}: {note}") for note in notes]


class _Circle(BadInput):
    """Its message names every study on the way already."""


def _path_of(name: str, input_name: str, origin: Origin) -> Path:
    if origin.folder is None:
        raise BadInput(
            f'{input_name} comes from another file, "{name[:LONGEST_QUOTE]}", and an uploaded study may not read '
            f"files.{did_you_mean(name, origin.inline)} Open it with louq serve FILE and save it from there, which "
            "puts the whole chain inside."
        )
    return origin.folder / name


def _check_no_circle(origin: Origin, identity: object, name: str) -> None:
    waiting = [earlier for earlier, _ in origin.trail]
    if identity in waiting:
        names = [earlier for _, earlier in origin.trail[waiting.index(identity) :]]
        first, *others = (f'"{each[:LONGEST_QUOTE]}"' for each in (*names, name))
        raise _Circle(
            f"The chain runs in a circle: {first} takes an input from {', which takes one from '.join(others)}. "
            "State the service conditions of one of those inputs directly."
        )


def _check_cells(studies: list[Study]) -> None:
    if sum(len(study.table.rows) * len(study.table.columns) for study in studies) > MAX_CELLS:
        raise BadInput(
            f"The chain's tables have more than the limit of {MAX_CELLS:,} cells. Keep only the columns you need."
        )


def section_names(study: Study) -> list[tuple[str, Study]]:
    """A name for each distinct study that this one rests on. It is a bare key of TOML, made from the title."""
    named: dict[str, Study] = {}
    for link in links_of(study):
        if link.study not in named.values():
            words = re.findall(r"[a-z0-9]+", (link.study.title or link.study.output.short_name).lower())
            name = stem = "-".join(word[:_LONGEST_WORD] for word in words[:_WORDS_IN_KEY]) or "study"
            number = 1
            while name in named:
                number += 1
                name = f"{stem}-{number}"
            named[name] = link.study
    return list(named.items())


def as_section_of(name: str, document: str) -> str:
    """A study's `document` moved under [upstream.NAME]. In what louq writes, only a heading starts a line with "["."""
    return f"[{SECTION}.{name}]\n" + re.sub(r"(?m)^(\[\[?)", rf"\1{SECTION}.{name}.", document)
