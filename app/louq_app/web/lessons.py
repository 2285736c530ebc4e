"""Lessons: text files that set up the real pages. docs/classroom.md describes the format."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from louq_app.present.quantities import QUANTITIES
from louq_app.web import links
from louq_app.web.state.sketch import sketch_from
from louq_app.web.state.study_link import study_from
from louq_core.errors import BadInput
from louq_core.files.limits import read_file
from louq_core.files.study_file import example
from louq_core.files.tables.decoding import decode
from louq_core.knowledge.problem import Problem
from louq_core.study.names import did_you_mean

_FIELD = re.compile(r"^(link|show|predict|answer):[ \t]*", re.IGNORECASE | re.MULTILINE)
_QUANTITY = re.compile(r"\{(\w+)(?: with ([^{}]*))?\}")


class Texts(NamedTuple):
    """A step's Markdown."""

    body: str
    question: str = ""
    answer: str = ""


@dataclass(frozen=True)
class Step:
    title: str
    link: str
    show: tuple[str, ...]
    texts: Texts


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[Step, ...]


def parse_lesson(text: str) -> Lesson:
    head, *sections = re.split(r"^## +", text.replace("\r\n", "\n"), flags=re.MULTILINE)
    if not (title := re.search(r"^# +(.+)", head, re.MULTILINE)) or not sections:
        raise BadInput('A lesson needs a line "# Title", and a line "## Title" for each step.')
    steps: list[Step] = []
    for section in sections:
        steps.append(_parse_step(section, steps[-1] if steps else None))
    return Lesson(title[1].strip(), tuple(steps))


def _parse_step(section: str, previous: Step | None) -> Step:
    """A step with no link keeps the last one, and with it what was shown."""
    title, _, rest = section.partition("\n")
    body, fields = _body_and_fields(rest)
    link = ""
    show: tuple[str, ...] = ()
    if "link" in fields:
        link = fields["link"].rpartition("?")[2]
    elif previous:
        link, show = previous.link, previous.show
    if "show" in fields:
        show = tuple(fields["show"].replace(",", " ").split())
    return Step(title.strip(), link, show, Texts(body, fields.get("predict", ""), fields.get("answer", "")))


def _body_and_fields(text: str) -> tuple[str, dict[str, str]]:
    body, *keys_and_values = _FIELD.split(text)
    fields = {}
    for key, value in zip(keys_and_values[::2], keys_and_values[1::2], strict=True):
        if key.lower() in ("link", "show"):  # these take one line, and the body goes on after them
            value, _, more = value.partition("\n")
            body += more
        fields[key.lower()] = value.strip()
    return body.strip(), fields


def read_lessons(folders: Iterable[Path]) -> tuple[dict[str, Lesson], list[str]]:
    """The lessons by their files' names, less any leading number, and a message for each file that is none."""
    lessons, faults = {}, []
    for folder in folders:
        for path in sorted(folder.glob("*.md")):
            name = re.sub(r"^\d+-", "", path.stem)
            try:
                lessons[name] = parse_lesson(decode(read_file(path))[0])
            except BadInput as error:
                faults.append(f"{path.name}: {error}")
    return lessons, faults


def filled_in(step: Step) -> Texts:
    """The step's texts with each {quantity} computed for its link, or for that link `with` some values changed."""

    def computed(match: re.Match[str]) -> str:
        name, changes = match.groups(default="")
        if name not in QUANTITIES:
            raise BadInput(f'The lesson asks for "{name}", which is no quantity.{did_you_mean(name, QUANTITIES, 0)}')
        return QUANTITIES[name](_problem_at(f"{step.link}&{changes}"))

    return Texts(*(_QUANTITY.sub(computed, text) for text in step.texts))


def _problem_at(query: str) -> Problem:
    link = links.Link(query)
    if link.values.get("page", "explore") == "explore":
        problem = sketch_from(link).problem
    else:
        problem = study_from(link, example("sphir")).problem
    if link.faults:
        raise BadInput(link.faults[0])
    return problem
