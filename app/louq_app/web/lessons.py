"""Lessons: text files that set up the real pages. docs/lessons.md describes the format."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from louq_app.present import words
from louq_app.web import links
from louq_app.web.state.sketch import sketch_from
from louq_app.web.state.study import study_from
from louq_core import bound, diameters, explain, plan
from louq_core.analysis.verdict import highest_height, markov_bound
from louq_core.bounds.search import search
from louq_core.errors import BadInput
from louq_core.files.limits import read_file
from louq_core.files.study_file import example
from louq_core.files.tables.decoding import decode
from louq_core.knowledge.problem import Problem, keep_observations
from louq_core.rounding import percent_up, probability_down, probability_up
from louq_core.study.names import did_you_mean

_FIELD = re.compile(r"^(link|show|predict|answer):[ \t]*", re.IGNORECASE | re.MULTILINE)
_FIGURE = re.compile(r"\{(\w+)(?: with ([^{}]*))?\}")


def _proved(problem: Problem) -> float:
    return bound(problem, gap=1e-6, time_limit=10).proved


FIGURES: dict[str, Callable[[Problem], str]] = {
    "bound": lambda problem: probability_up(_proved(problem)),
    "percent": lambda problem: percent_up(_proved(problem)),
    "no_data": lambda problem: probability_up(_proved(keep_observations(problem, []))),
    "dependent": lambda problem: probability_up(_proved(problem.replace(independent=False))),
    "markov": lambda problem: probability_up(markov_bound(problem)),
    "mcdiarmid": lambda problem: probability_up(diameters(problem).mcdiarmid),
    "optimal_mcdiarmid": lambda problem: probability_up(diameters(problem).optimal_mcdiarmid),
    "highest": lambda problem: f"{highest_height(problem):.5g}",
    "reach": lambda problem: f"{abs(bound(problem).witness.values - problem.threshold).max():.4g}",
    "threshold": lambda problem: f"{problem.threshold:g}",
    "mean": lambda problem: f"{problem.mean:g}",
    "slope": lambda problem: ", ".join(f"{slope:g}" for slope in problem.lipschitz),
    "observations": lambda problem: str(len(problem.values)),
    "binding": lambda problem: " and ".join(explain(problem).binding) or "none",
    "sufficient": lambda problem: words.joined(explain(problem).sufficient),
    "search": lambda problem: probability_down(search(problem).attained),
    "next_shot": lambda problem: ", ".join(
        f"{name} = {value:g}"
        for shot in plan(problem, 1).shots
        for name, value in zip(problem.names, shot.x, strict=True)
    ),
    "next_bound": lambda problem: probability_up(
        min((shot.bound_if_predicted for shot in plan(problem, 1).shots), default=0)
    ),
}


@dataclass(frozen=True)
class Step:
    """`texts` holds the Markdown of the body, the question and the answer."""

    title: str
    link: str
    show: tuple[str, ...]
    texts: tuple[str, str, str]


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
        name, _, rest = section.partition("\n")
        body, *pairs = _FIELD.split(rest)
        fields = {}
        for key, value in zip(map(str.lower, pairs[::2]), pairs[1::2], strict=True):
            if key in ("link", "show"):  # these take one line, and the body goes on after them
                value, _, more = value.partition("\n")
                body += more
            fields[key] = value.strip()
        link = fields.get("link", steps[-1].link if steps else "").rpartition("?")[2]
        show = (
            tuple(fields["show"].replace(",", " ").split())
            if "show" in fields
            else steps[-1].show
            if steps and "link" not in fields
            else ()
        )
        steps.append(
            Step(name.strip(), link, show, (body.strip(), fields.get("predict", ""), fields.get("answer", "")))
        )
    return Lesson(title[1].strip(), tuple(steps))


def read_lessons(folders: Iterable[Path]) -> tuple[dict[str, Lesson], list[str]]:
    """The lessons by their files' names, less any leading number, and a message for each file that is none."""
    lessons, faults = {}, []
    for path in (path for folder in folders for path in sorted(folder.glob("*.md"))):
        try:
            lessons[re.sub(r"^\d+-", "", path.stem)] = parse_lesson(decode(read_file(path))[0])
        except BadInput as error:
            faults.append(f"{path.name}: {error}")
    return lessons, faults


def filled_in(step: Step) -> list[str]:
    """The step's texts with each {figure} computed for its link, or for that link `with` some values changed."""

    def figure(match: re.Match[str]) -> str:
        if match[1] not in FIGURES:
            raise BadInput(f'The lesson asks for "{match[1]}", which is no figure.{did_you_mean(match[1], FIGURES, 0)}')
        link = links.Link(f"{step.link}&{match[2] or ''}")
        problem = (
            sketch_from(link) if link.values.get("page", "explore") == "explore" else study_from(link, example("sphir"))
        ).problem
        if link.faults:
            raise BadInput(link.faults[0])
        return FIGURES[match[1]](problem)

    return [_FIGURE.sub(figure, text) for text in step.texts]
