"""`louq explain`."""

from typing import Annotated

import typer

from louq_app.cli import output as io
from louq_app.present import words
from louq_app.present.words.assumed import independence
from louq_app.present.words.shots import advice
from louq_core.analysis.relevance import TIME_LIMIT, Explanation, explain
from louq_core.analysis.sensitivity import Remedy, what_it_would_take
from louq_core.rounding import probability_up
from louq_core.study.cautions import cautions
from louq_core.study.study import Study


def command(
    source: io.StudyArgument,
    threshold: io.ThresholdOption = None,
    mean: io.MeanOption = None,
    gap: Annotated[
        float | None,
        typer.Option(
            min=0,
            max=1,
            help="Bounds within twice this count as the same.",
            show_default="1e-6; 1e-3 from four inputs on",
        ),
    ] = None,
    time_limit: io.TimeOption = TIME_LIMIT,
    as_json: io.JsonOption = False,
) -> None:
    """Which observations matter, and what it would take to be safe."""
    with io.reported(source, as_json), io.progress() as show:
        study = io.load(source, threshold, mean)
        found = explain(study.problem, gap=gap, time_limit=time_limit, callback=show)
        io.print_notes(source, cautions(study, found.bound))
        acceptable = study.question.acceptable
        remedies = []
        if acceptable is not None and not as_json:
            show("Finding what it would take")
            remedies = list(what_it_would_take(study.problem, acceptable))
    if as_json:
        _print_json(found)
    else:
        _print_text(study, found, remedies)


def _print_json(found: Explanation) -> None:
    io.print_json(
        {
            "binding": list(found.binding),
            "sufficient": found.sufficient,
            "active": found.active,
            "redundant": found.redundant,
            "undecided": found.undecided,
            "proved": found.bound.proved,
            "proved_without": {name: result.proved for name, result in found.binding.items()},
            "status": found.status,
        }
    )


def _print_text(study: Study, found: Explanation, remedies: list[Remedy]) -> None:
    claim = words.claim(study.problem, study.output, found.bound, study.question.acceptable)
    io.say(f"P̂ ≤ {probability_up(found.bound.proved, 6)}. {claim}", "bold")
    if assumed := independence(study):
        io.say(assumed)
    io.say()
    for kind, members in words.relevance(study.problem, found):
        io.say(f"{kind}: {members}")
    if study.problem.ids:
        io.say("\nThe simplex-like loop:")
        steps = [(name or "(no data)", probability_up(proved)) for name, proved in found.steps]
        io.print_table(["added", "proved"], steps)
    if remedies:
        io.say(f"\nWhat it would take to be within {study.question.acceptable:g}, changing one thing:")
        io.print_table(
            ["", ""],
            [(words.parameter_name(study.problem, one.parameter), advice(study, one)) for one in remedies],
        )
