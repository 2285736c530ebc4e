"""`louq response`."""

from typing import Annotated, Any

import typer

from louq_app.cli import output as io
from louq_app.present import words
from louq_app.present.words import responses
from louq_core.bounds.clock import TIME_LIMIT
from louq_core.bounds.response.public import RESPONSE_GAP, Quantile, Response, response, risk_level
from louq_core.knowledge.chain import varies_independently
from louq_core.study.cautions import response_cautions
from louq_core.study.cut_off import cut_off_notes
from louq_core.study.study import Study


def command(
    studies: io.StudiesArgument,
    quantile: Annotated[
        list[float] | None,
        typer.Option(
            metavar="LEVEL",
            help="A level between 0 and 1, such as 0.05. Repeat it for more.",
            show_default="the acceptable risk, or 1%, on the side that fails",
        ),
    ] = None,
    mean: io.MeanOption = None,
    gap: Annotated[
        float, typer.Option(min=0, max=1, help="Stop when each end is within this share of its interval's width.")
    ] = RESPONSE_GAP,
    time_limit: io.TimeOption = TIME_LIMIT,
    as_json: io.JsonOption = False,
) -> None:
    """Proved limits on the response's mean, quantiles and distribution. Ctrl-C stops early, with valid limits."""

    def run(source: str) -> None:
        study = io.load(source, mean=mean)
        levels = quantile or [risk_level(study.problem.fails, responses.promise_risk(study))]
        with io.progress() as show, io.interrupt() as interrupted:

            def report(so_far: Response) -> bool:
                show(" ".join(f"{name}: {text}" for name, text in responses.terms(study.output, so_far)[:2]))
                return interrupted.is_set()

            found = response(study.problem, quantiles=levels, gap=gap, time_limit=time_limit, callback=report)
        io.print_notes(source, [*response_cautions(study, levels), *responses.open_notes(study.output, found)])
        if as_json:
            _print_json(study, found)
        else:
            _print_text(study, found)

    io.for_each(studies, as_json, run)


def _print_json(study: Study, found: Response) -> None:
    thresholds, band = found.thresholds, found.band
    rows = zip(thresholds.tolist(), band.at_least(thresholds).tolist(), band.at_most(thresholds).tolist(), strict=True)
    io.print_json(
        {
            "mean": found.mean.between,
            "mean_open": not found.mean.converged,
            "quantiles": [_quantile_json(quantile) for quantile in found.quantiles],
            "band": [{"value": value, "between": [least, most]} for value, least, most in rows],
            "status": found.status,
            "independent": varies_independently(study.problem),
        }
    )


def _quantile_json(quantile: Quantile) -> dict[str, Any]:
    sampled = None
    if found := quantile.sampled:
        sampled = {"between": found.between, "confidence": found.confidence, "of": found.of}
    return {"level": quantile.level, "between": quantile.between, "open": not quantile.converged, "sampled": sampled}


def _print_text(study: Study, found: Response) -> None:
    io.say(f"{study.title or 'Study'}: proved limits on {study.output.short_name} in service", "dim")
    mean, *quantiles = responses.terms(study.output, found)
    io.say(": ".join(mean))
    for quantile, term in zip(found.quantiles, quantiles, strict=True):
        io.say(": ".join(term))
        if sampled := responses.sampled_quantile(study.output, quantile):
            io.say(sampled)
    promise_risk = responses.promise_risk(study)
    for quantile in found.quantiles:
        # The level of a risk is the risk of that level.
        risk = risk_level(study.problem.fails, quantile.level)
        if risk < 0.5 or risk == promise_risk:
            io.say(f"{responses.promise_question(risk)} {responses.promised(study, found, quantile, risk)}", "bold")
    for line in [words.independence(study), words.switched_off(study), *map(str, cut_off_notes(study))]:
        if line:
            io.say(line, "dim")
