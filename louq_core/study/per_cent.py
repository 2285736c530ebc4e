"""Numbers that were given for a column in per cent, but may be meant as fractions: 0.65 for 65%."""

from louq_core.arrays import Floats
from louq_core.errors import BadInput
from louq_core.study.parts import Quantity
from louq_core.study.study import Study


class PerCentOrFraction(BadInput):
    """A question for the user. `numbers` holds those in doubt, by their names."""

    def __init__(self, message: str, numbers: dict[str, float]) -> None:
        super().__init__(message)
        self.numbers = numbers


def check_per_cent(study: Study, threshold: float | None, mean: float | None) -> None:
    """Stop if the numbers given suit fractions better than the output, which is in per cent."""
    output, values = study.output, study.problem.values
    given = {"threshold": threshold, "mean": mean}
    doubts = {name: value for name, value in given.items() if value is not None and _is_fraction(value, values)}
    if doubts and _in_per_cent(study, output):
        stated = " and ".join(f"the {name} is {value:g}" for name, value in doubts.items())
        meant = " and ".join(f"{100 * value:g}" for value in doubts.values())
        raise PerCentOrFraction(
            f"{output.short_name} is read as its cells show it, from {values.min():g} to {values.max():g} %, but"
            f" {stated}. Do you mean {meant}?",
            doubts,
        )


def likely_fractions(study: Study) -> list[str]:
    """The study's own numbers that suit fractions better than their columns' per cent, in words."""
    problem, found = study.problem, []
    if not len(problem.values):
        return []
    if _in_per_cent(study, study.output) and _is_fraction(problem.threshold, problem.values):
        found.append(f"the threshold of {problem.threshold:g}")
    for part, values in zip(study.inputs, problem.points.T, strict=True):
        low, high = part.range
        if _in_per_cent(study, part) and high <= 1 < values.max() and _is_fraction(high, values[values != 0]):
            found.append(f"the range of {part.short_name}, {low:g} to {high:g}")
    return found


def _in_per_cent(study: Study, part: Quantity) -> bool:
    return "%" in (part.unit, study.table.units[study.column(part.name)])


def _is_fraction(number: float, values: Floats) -> bool:
    """Whether a hundred times the number lies much nearer to the `values` than it does itself."""

    def miss(value: float) -> float:
        return float(max(values.min() - value, value - values.max(), 0))

    return miss(100 * number) < miss(number) / 2
