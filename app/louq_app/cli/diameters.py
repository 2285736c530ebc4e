"""`louq diameters`."""

import math

from louq_app.cli import output as io
from louq_app.present import words
from louq_core.bounds.clock import TIME_LIMIT
from louq_core.bounds.diameters import Diameters, diameters
from louq_core.knowledge.chain import upstreams


def command(
    studies: io.StudiesArgument,
    threshold: io.ThresholdOption = None,
    mean: io.MeanOption = None,
    time_limit: io.TimeOption = TIME_LIMIT,
    as_json: io.JsonOption = False,
) -> None:
    """Subdiameters, diameter, gap size and McDiarmid's bounds."""

    def run(source: str) -> None:
        study = io.load(source, threshold, mean)
        with io.progress():
            found = diameters(study.problem, time_limit=time_limit)
        if as_json:
            _print_json(found, study.question.independent and not upstreams(study.problem))
        else:
            io.say(study.title or source, "bold")
            io.print_table(["", ""], words.sizes(study, found))

    io.for_each(studies, as_json, run)


def _finite(size: float) -> float | None:
    """JSON has no infinity."""
    return size if math.isfinite(size) else None


def _print_json(found: Diameters, independent: bool) -> None:
    io.print_json(
        {
            "subdiameters": [_finite(size) for size in found.subdiameters.tolist()],
            "diameter": _finite(found.diameter),
            "gap_size": _finite(found.gap_size),
            "error_bound": _finite(found.error_bound),
            "mcdiarmid": found.mcdiarmid if independent else None,
            "optimal_mcdiarmid": found.optimal_mcdiarmid if independent else None,
            "status": found.status,
        }
    )
