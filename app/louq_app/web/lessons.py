"""Lessons: text files that set up the real pages. docs/classroom.md describes the format."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from louq_app.present.quantities import QUANTITIES, STATED
from louq_app.web import links
from louq_app.web.jobs.messages import Channel
from louq_app.web.jobs.tasks import emit_each
from louq_app.web.state.sketch import sketch_from
from louq_app.web.state.study_link import study_from
from louq_core.errors import BadInput
from louq_core.files.limits import read_file
from louq_core.files.study_file import example
from louq_core.files.tables.decoding import decode
from louq_core.knowledge.problem import Problem
from louq_core.study.names import did_you_mean

_FIELD = re.compile(r"^(link|show|predict|answer):[ \t]*", re.IGNORECASE | re.MULTILINE)
# These count only in lower case, and among the lines right under a heading, so that no one's prose is taken for them.
_SETTING = re.compile(r"(layers|bar|then (?:link|show|layers|bar)):[ \t]*(.*)")
_CHOICE = re.compile(r"^- \[([ x])\] +(.+)\n?", re.MULTILINE)
_QUANTITY = re.compile(r"\{(\w+)(?: with ([^{}]*))?\}")
_PENDING = "…"


class Texts(NamedTuple):
    """A step's Markdown. The `task` is what the reader does after a choice. `bars` has the late ones too."""

    body: str
    question: str = ""
    answer: str = ""
    task: str = ""
    choices: tuple[str, ...] = ()
    bars: tuple[str, ...] = ()

    def changed(self, change: Callable[[str], str]) -> "Texts":
        body, question, answer, task = map(change, (self.body, self.question, self.answer, self.task))
        return Texts(body, question, answer, task, tuple(map(change, self.choices)), tuple(map(change, self.bars)))


@dataclass(frozen=True)
class Setup:
    """What stands beside the text. With no `layers` named, all are drawn. `bars` counts those that are on show."""

    link: str = ""
    show: tuple[str, ...] = ()
    layers: tuple[str, ...] | None = None
    bars: int = 0

    @property
    def page(self) -> str:
        return links.Link(self.link).values.get("page", "explore")


@dataclass(frozen=True)
class Step:
    """The setup is `before` until the answer is out, and then `after`. `right` is a place in the choices."""

    title: str
    before: Setup
    after: Setup
    texts: Texts
    right: int | None = None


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
        steps.append(_parse_step(section, steps[-1].before if steps else Setup()))
    return Lesson(title[1].strip(), tuple(steps))


def _parse_step(section: str, previous: Setup) -> Step:
    """A step with no link keeps the last one, and with it what was shown."""
    title, _, rest = section.partition("\n")
    settings, rest = _settings_and_rest(rest)
    body, fields = _body_and_fields(rest)

    def given(key: str) -> list[str]:
        return [value for name, value in settings if name == key]

    before = Setup(fields["link"].rpartition("?")[2]) if "link" in fields else previous
    if "show" in fields:
        before = replace(before, show=_names([fields["show"]]))
    if given("layers"):
        before = replace(before, layers=_names(given("layers")))
    before = replace(before, bars=len(given("bar")))
    after = Setup(
        "&".join([before.link, *given("then link")]),
        before.show + _names(given("then show")),
        None if before.layers is None else before.layers + _names(given("then layers")),
        before.bars + len(given("then bar")),
    )
    question, choices, right, task = _prediction(fields.get("predict", ""), title.strip())
    texts = Texts(body, question, fields.get("answer", ""), task, choices, (*given("bar"), *given("then bar")))
    return Step(title.strip(), before, after, texts, right)


def _names(lines: list[str]) -> tuple[str, ...]:
    return tuple(" ".join(lines).replace(",", " ").split())


def _settings_and_rest(text: str) -> tuple[list[tuple[str, str]], str]:
    settings, kept, lines = [], [], text.split("\n")
    while lines:
        if setting := _SETTING.fullmatch(lines[0]):
            settings.append((setting[1], setting[2].strip()))
        elif lines[0].lower().startswith(("link:", "show:")):
            kept.append(lines[0])
        else:
            break
        del lines[0]
    return settings, "\n".join(kept + lines)


def _body_and_fields(text: str) -> tuple[str, dict[str, str]]:
    body, *keys_and_values = _FIELD.split(text)
    fields = {}
    for key, value in zip(keys_and_values[::2], keys_and_values[1::2], strict=True):
        if key.lower() in ("link", "show"):  # these take one line, and the body goes on after them
            value, _, more = value.partition("\n")
            body += more
        fields[key.lower()] = value.strip()
    return body.strip(), fields


def _prediction(text: str, title: str) -> tuple[str, tuple[str, ...], int | None, str]:
    """The question, its choices, which is right, and the task that follows them. Unmarked boxes are only text."""
    choices = list(_CHOICE.finditer(text))
    marked = [place for place, choice in enumerate(choices) if choice[1] == "x"]
    if not marked:
        return text, (), None, ""
    if len(marked) > 1:
        raise BadInput(f'The step "{title}" marks {len(marked)} choices with [x]. Mark the one that is right.')
    question, task = text[: choices[0].start()].strip(), text[choices[-1].end() :].strip()
    return question, tuple(choice[2].strip() for choice in choices), marked[0], task


def check_names(
    setup: Setup, figures: Collection[str], layers: Collection[str], *, passed_over: Collection[str] = ()
) -> None:
    for name in setup.show:
        if name not in figures and name not in passed_over:
            raise BadInput(f'The lesson shows "{name}". Choose among {", ".join(figures)}.')
    for name in setup.layers or ():
        if name not in layers:
            raise BadInput(f'The lesson asks for the layer "{name}". Choose among {", ".join(layers)}.')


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
    *_, whole = _fillings(step)
    return whole


def unfilled(step: Step) -> Texts:
    """The step's texts with dots in the place of each {quantity} that takes work."""
    return next(_fillings(step))


def needs_work(step: Step) -> bool:
    body, question, answer, task, choices, bars = step.texts
    whole = " ".join((body, question, answer, task, *choices, *bars))
    return any(name not in STATED for name, _ in _QUANTITY.findall(whole))


def fill_in(channel: Channel, step: Step) -> None:
    """Emits the `Texts` again as each quantity comes, so that a slow one in the answer holds up no other."""
    emit_each(channel, _fillings(step))


def _fillings(step: Step) -> Iterator[Texts]:
    known: dict[str, str] = {}

    def filled(text: str) -> str:
        return _QUANTITY.sub(lambda match: known.get(match[0], _PENDING), text)

    def computed(match: re.Match[str]) -> str:
        name, changes = match.groups(default="")
        return _quantity(name, f"{step.before.link}&{changes}")

    texts = step.texts
    in_order_of_reading = (texts.body, texts.question, *texts.choices, *texts.bars, texts.task, texts.answer)
    wanted = [match for text in in_order_of_reading for match in _QUANTITY.finditer(text)]
    known |= {match[0]: computed(match) for match in wanted if match[1] in STATED}
    yield texts.changed(filled)
    for match in wanted:
        if match[0] not in known:
            known[match[0]] = computed(match)
            yield texts.changed(filled)


@lru_cache(maxsize=256)  # a whole class asks for the same ones
def _quantity(name: str, query: str) -> str:
    if name not in QUANTITIES:
        raise BadInput(f'The lesson asks for "{name}", which is no quantity.{did_you_mean(name, QUANTITIES, 0)}')
    return QUANTITIES[name](_problem_at(query))


def _problem_at(query: str) -> Problem:
    link = links.Link(query)
    if link.values.get("page", "explore") == "explore":
        problem = sketch_from(link).problem
    else:
        problem = study_from(link, example("sphir")).problem
    link.raise_fault()
    return problem
