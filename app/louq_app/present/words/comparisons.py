"""The other bounds, and the diameters."""

import math
from collections.abc import Sequence

from louq_core.analysis.standing import mcdiarmid_criterion
from louq_core.analysis.verdict import OtherBound
from louq_core.bounds.diameters import Diameters
from louq_core.knowledge.chain import upstreams
from louq_core.rounding import NOISE, probability_up, round_outward
from louq_core.study.study import Study


def other_bound_terms(others: Sequence[OtherBound]) -> list[tuple[str, str]]:
    loosest_first = sorted(others, key=lambda other: -other.probability)
    terms = [(other.name, f"uses {other.uses}.") for other in loosest_first]
    if not all(other.tight for other in others):
        terms.append(("*", "valid, but time ran out before it was as low as it can be."))
    return terms


def sizes(study: Study, found: Diameters) -> list[tuple[str, str]]:
    """The diameters and what follows from them, as names and values."""

    def amount(value: float) -> str:
        if math.isinf(value):
            return "no limit"
        # An exact 12.025 leaves the solver a few rounding errors higher, and should not read 12.0251.
        return study.output.amount(round_outward(value * (1 - NOISE), up=True, digits=6))

    rows = [
        (f"Subdiameter along {part.short_name}", amount(size))
        for part, size in zip(study.inputs, found.subdiameters, strict=True)
    ]
    rows.append(("Diameter (D̂)", amount(found.diameter)))
    if len(study.problem.values):
        rows += [
            ("Gap size (Γ)", amount(found.gap_size)),
            ("Error bound on each subdiameter", amount(found.error_bound)),
        ]
    rows += _mcdiarmid(study, found)
    if found.status != "converged":
        rows.append(("Time ran out", "these are valid upper bounds, but some may not be exact"))
    return rows


def _mcdiarmid(study: Study, found: Diameters) -> list[tuple[str, str]]:
    if study.problem.mean is None:
        return [("McDiarmid's and Markov's bounds", "do not apply: they need a mean")]
    if upstreams(study.problem):
        return [("McDiarmid's bounds", "do not apply: an input from another study may leave its range, or share one")]
    if math.isinf(found.diameter):
        return [("McDiarmid's bounds", "do not apply: they need a limit on every subdiameter")]
    proviso = "" if study.question.independent else " (only if the inputs were independent)"
    rows = [
        ("McDiarmid's bound", probability_up(found.mcdiarmid) + proviso),
        ("Optimal McDiarmid bound", probability_up(found.optimal_mcdiarmid) + proviso),
    ]
    if (acceptable := study.question.acceptable) is not None:
        criterion = mcdiarmid_criterion(study.problem, found, acceptable)
        met = "met" if criterion.met else "not met"
        ratio = "–" if criterion.ratio is None else f"{criterion.ratio:.3g}"
        text = f"{met}: margin over diameter is {ratio}, and {criterion.needed:.3g} is needed{proviso}"
        rows.append(("McDiarmid's criterion", text))
    return rows
