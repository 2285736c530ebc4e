"""`louq search`."""

from pathlib import Path
from typing import Annotated

import typer

from louq_app.cli import output as io
from louq_app.present import words
from louq_app.present.tables import trace_sheet
from louq_core.bounds.search import parse_support, search
from louq_core.bounds.solve import bound, practical_gap
from louq_core.files.export import check_free, csv_bytes, write_file
from louq_core.rounding import probability_up

_PROOF_SECONDS = 10.0


def command(
    source: io.StudyArgument,
    support: Annotated[
        str | None, typer.Option(help="Atoms for each input, such as 1x1x2.", show_default="2 each")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same run.")] = 0,
    follow_collapse: Annotated[
        bool, typer.Option("--follow-collapse", help="Carry on in the collapsed shape.")
    ] = False,
    trace: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write each generation to this file.")] = None,
    threshold: io.ThresholdOption = None,
    mean: io.MeanOption = None,
    force: io.ForceOption = False,
    as_json: io.JsonOption = False,
) -> None:
    """The paper's search. It can only understate the risk, so it is shown beside the proved bound."""
    with io.reported(source, as_json):
        study = io.load(source, threshold, mean)
        if trace:
            check_free(trace, overwrite=force)
        with io.progress() as show:
            run = search(
                study.problem,
                support=None if support is None else parse_support(support),
                seed=seed,
                follow_collapse=follow_collapse,
                callback=lambda step: show(f"Generation {step.number}: {step.attained:.6f}"),
            )
            proof = bound(study.problem, gap=practical_gap(study.problem), time_limit=_PROOF_SECONDS)
        if trace:
            write_file(trace, csv_bytes(*trace_sheet(study, run.trace)), overwrite=force)
    collapses = run.trace[-1].collapses
    if as_json:
        io.print_json(
            {
                "attained": run.attained,
                "proved": proof.proved,
                "generations": len(run.trace),
                "collapsed": [
                    {"input": study.inputs[event.axis].name, "generation": event.generation} for event in collapses
                ],
                "witness": io.witness_json(run.witness),
            }
        )
        return
    io.say(f"Search on {'×'.join(map(str, run.support))} atoms, seed {seed}. {words.search_outcome(run, proof)}")
    for event in collapses:
        io.say(words.collapse(study, event))
    io.say(f"The proved bound, which does not come from the search, is {probability_up(proof.proved, 7)}.")
