"""The subdiameters of a problem with a model.

A search over pairs must cut every input that the formula bends along, even where that cancels between the two points.
But the model's own swing along one input does not depend on an input that shares no term of a sum with it. So a second
search pins those inputs, and then adds the most that the response can swing about the model.
"""

from collections.abc import Iterator

import numpy as np

from louq_core.arrays import Floats, Mask
from louq_core.bounds.modelled.ascent import Swing
from louq_core.bounds.modelled.sides import Form
from louq_core.knowledge.envelope import range_size
from louq_core.knowledge.formula.program import Call, Formula
from louq_core.knowledge.model import Model
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import stated_model
from louq_core.tolerances import EVALUATION_ERROR


def swing_steps(form: Form, axes: list[int], share: float) -> Iterator[Floats]:
    """Upper bounds on the subdiameters of `axes`, in the response's units, until each is known to a `share` of it."""
    searches = [_Subdiameter(form, axis) for axis in axes]
    is_busy = True
    while is_busy:
        is_busy = sum(search.step(share) for search in searches) > 0
        yield np.array([search.proved for search in searches])


class _Subdiameter:
    """The pairs of an input that is not live are two responses at one setting."""

    def __init__(self, form: Form, axis: int) -> None:
        self._form, self._own = form, Swing(form, np.flatnonzero(form.live == axis).tolist())
        problem, (model, formula) = form.problem, stated_model(form.problem)
        self._about_model = _swing_about_model(problem, axis)
        is_kept = sharing_a_term(formula, axis)
        self._of_model: tuple[Form, Swing] | None = None
        if np.isfinite(self._about_model) and not is_kept[form.live].all():
            ranges = np.where(is_kept[:, None], problem.ranges, problem.ranges[:, :1])
            exact = Form(Problem(ranges=ranges, names=problem.names, threshold=0, model=Model(model.formula, 0.0)))
            self._of_model = exact, Swing(exact, np.flatnonzero(exact.live == axis).tolist())

    @property
    def proved(self) -> float:
        own = self._own.proved * self._form.unit
        if self._of_model is None:
            return own
        exact, swing = self._of_model
        return min(own, (swing.proved * exact.unit + self._about_model) * (1 + EVALUATION_ERROR))

    def step(self, share: float) -> bool:
        form, is_busy = self._form, False
        if self.proved <= (max(self._own.attained, 0) * (1 + share) + form.slack) * form.unit:
            return False
        if self._of_model is not None:
            exact, swing = self._of_model
            is_busy = swing.step(enough=exact.slack, share=share / 2)
            self._own.offer(exact.to_inputs(swing.pair)[None, :, form.live])
        return self._own.step(enough=form.slack, share=share) or is_busy


def _swing_about_model(problem: Problem, axis: int) -> float:
    """The most that the response less the model can change along one input."""
    model, rises = stated_model(problem)[0], problem.rises
    if not model.on_difference:
        return 2 * model.error
    width = np.ptp(rises.coordinate(axis, problem.ranges[axis]))
    across = float(rises.along(axis, np.array([-width, width])).max())
    return min(2 * model.error, problem.tolerance + across + EVALUATION_ERROR * range_size(problem))


def sharing_a_term(formula: Formula, axis: int) -> Mask:
    """The inputs (K,) that stand in one term with input `axis`, where the formula is read as a sum of terms."""
    depends, shares = formula.inputs_of_steps, np.arange(len(formula.names)) == axis
    parts = {len(formula.steps) - 1}
    for position in reversed(range(len(formula.steps))):
        step = formula.steps[position]
        if position not in parts or not depends[position, axis]:
            continue
        if isinstance(step, Call) and _is_linear(step, depends):
            parts.update(step.operands)
        else:
            shares |= depends[position]
    return np.asarray(shares)


def _is_linear(call: Call, depends: Mask) -> bool:
    is_constant = [not depends[operand].any() for operand in call.operands]
    if call.operation == "*":
        return any(is_constant)
    if call.operation == "/":
        return is_constant[1]
    return call.operation in ("+", "-", "negative")
