"""How every command reads its studies and reports: text for people, or one JSON line for each study."""

import json
import math
import re
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any, NoReturn

import typer
from rich.console import Console
from rich.text import Text

from louq_app.cli import paths
from louq_app.cli.columns import fitted_tables
from louq_app.cli.spelling import spelled
from louq_core.bounds.bracket import Sampled
from louq_core.errors import LouqError
from louq_core.files.study_file import open_study
from louq_core.knowledge.scenario import Scenario
from louq_core.study import facts
from louq_core.study.notes import Note
from louq_core.study.study import Study

_MOST_WORKERS = 61  # the limit of a process pool on Windows
_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # all but the line break

StudyArgument = Annotated[
    str, typer.Argument(metavar="STUDY", callback=paths.one, help="A study file, or a bundled example such as sphir.")
]
StudiesArgument = Annotated[
    list[str],
    typer.Argument(metavar="STUDY...", callback=paths.several, help="Study files, or bundled examples such as sphir."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object on one line for each study.")]
ThresholdOption = Annotated[float | None, typer.Option(help="Use this threshold instead of the study's.")]
MeanOption = Annotated[float | None, typer.Option(help="Use this limit on the mean, instead of any in the study.")]
GapOption = Annotated[float, typer.Option(min=0, max=1, help="Stop when proved and attained are this close.")]
TimeOption = Annotated[float, typer.Option(min=0, help="Seconds after which to stop with what is proved so far.")]
ForceOption = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
WorkersOption = Annotated[
    int | None, typer.Option(min=1, max=_MOST_WORKERS, help="Local worker processes.", show_default="one for each core")
]

_out, _err = Console(soft_wrap=True), Console(soft_wrap=True, stderr=True)
# What was warned of for the study at hand. Its JSON line repeats these.
_warned: list[Note] = []


def _plain(text: object, style: str = "") -> Text:
    """Users' text stays text: neither markup nor a terminal's control codes."""
    return Text(_CONTROL_CODES.sub(" ", str(text)), style)


def say(text: str = "", style: str = "") -> None:
    _out.print(_plain(text, style))


def warn(text: str, style: str = "yellow") -> None:
    _err.print(_plain(text, style))


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def written(cell: object) -> str:
        return spelled(_plain(f"{cell:.8g}" if isinstance(cell, float) else cell).plain, _out.encoding)

    headers, cells = [written(column) for column in columns], [[written(cell) for cell in row] for row in rows]
    for number, table in enumerate(fitted_tables(headers, cells, _out.width)):
        if number:
            say()
        _out.print(table)


def print_json(record: dict[str, Any]) -> None:
    """One study's line, with the `warnings` that `print_notes` gave for it."""
    warnings = [{"kind": note.kind, "message": note.message} for note in _warned]
    print(json.dumps(_without_infinity(record | {"warnings": warnings}), allow_nan=False), flush=True)


def _without_infinity(value: Any) -> Any:
    """JSON has no infinity, so what has no limit is null. A NaN is a bug, and is left for `json` to refuse."""
    if isinstance(value, dict):
        return {key: _without_infinity(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_infinity(item) for item in value]
    return None if isinstance(value, float) and math.isinf(value) else value


def error_json(error: LouqError) -> dict[str, Any]:
    return {"error": {"kind": error.kind, "message": str(error)}}


def sampled_json(found: Sampled | None) -> dict[str, float] | None:
    if found is None:
        return None
    return {"at_most": found.at_most, "confidence": found.confidence, "count": found.count, "of": found.of}


def witness_json(witness: Scenario) -> list[dict[str, Any]]:
    rows = zip(witness.points.tolist(), witness.weights.tolist(), witness.values.tolist(), strict=True)
    return [{"x": x, "weight": weight, "value": value} for x, weight, value in rows]


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A line on standard error that a command can keep rewriting, if that is a terminal."""
    if not _err.is_terminal:
        yield lambda text: None
        return
    with _err.status("Working") as status:
        yield lambda text: status.update(_plain(text))


@contextmanager
def interrupt() -> Iterator[threading.Event]:
    """Inside, Ctrl-C only sets the event, so that a run can stop with what it has."""
    event = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: event.set())
    try:
        yield event
    finally:
        signal.signal(signal.SIGINT, previous)


def print_notes(source: str, notes: Sequence[Note]) -> None:
    """Warn on standard error, and in the study's JSON line. What was said on opening it is not said again."""
    known = set(_warned)
    new = [note for note in notes if note not in known]
    _warned.extend(new)
    for note in new:
        warn(f"{source}: {note}")


def load(source: str, threshold: float | None = None, mean: float | None = None) -> Study:
    study, notes = open_study(source)
    print_notes(source, notes)
    if threshold is not None:
        study = study.with_question(threshold=threshold)
    return study if mean is None else _with_mean(study, mean)


def _with_mean(study: Study, mean: float) -> Study:
    """This mean counts even where the study's own is switched off, which then stays out."""
    if facts.MEAN in study.off:
        study = study.with_question(mean_at_least=None, mean_at_most=None).with_fact_on(facts.MEAN, True)
    return study.with_question(**{study.problem.mean_key: mean})


@contextmanager
def reported(source: str, as_json: bool = False) -> Iterator[None]:
    """Turn a `LouqError` about `source` into a message, or a JSON line, and exit status 1. Warnings start afresh."""
    _warned.clear()
    try:
        yield
    except LouqError as error:
        if as_json:
            print_json(error_json(error))
        else:
            warn(f"{source}: {error}", "red")
        raise typer.Exit(1) from error


def end_unfinished(source: str, error: LouqError, kept: str) -> NoReturn:
    """After printing the results that were done: say why there are no more, and exit with status 1."""
    warn(f"{source}: {error} {kept}", "red")
    raise typer.Exit(1)


def for_each(sources: Sequence[str], as_json: bool, run: Callable[[str], None]) -> None:
    """Run a command on each study. One that fails is reported, and the others still run."""
    failed = False
    for number, source in enumerate(sources):
        if number and not as_json:
            say()
        try:
            with reported(source, as_json):
                run(source)
        except typer.Exit:
            failed = True
    if failed:
        raise typer.Exit(1)
