"""The ladder with a model: work up from cheap bounds to dear ones until the bracket closes."""

import itertools
from collections.abc import Generator, Iterator

import numpy as np

from louq_core.bounds.bracket import Progress
from louq_core.bounds.modelled.ascent import Reach, Summit
from louq_core.bounds.modelled.cubes import CubeSearch, Reaches
from louq_core.bounds.modelled.polish import Cube, Incumbent
from louq_core.bounds.modelled.sides import Form
from louq_core.bounds.modelled.swings import swing_steps
from louq_core.bounds.modelled.witness import seesaw_scenario, steady_scenario, unbounded_scenario
from louq_core.bounds.seesaw.balance import seesaw_probability
from louq_core.bounds.seesaw.ceilings import mcdiarmid_bound
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.bounds.seesaw.ladder import ladder_steps
from louq_core.errors import NoScenarioFound, UnreachableMean
from louq_core.knowledge.canonical import canonical
from louq_core.knowledge.envelope import safe_side
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.residuals import limited_problem
from louq_core.knowledge.scenario import Scenario, scenario_faults
from louq_core.rounding import round_outward

# The cube search runs for up to so many inputs. Past the second number it needs help from the other rungs.
_CUBES_UP_TO, _CLOSES_UP_TO = 6, 3
# A guessed cube has two atoms for no more inputs than this. With more inputs, so many sets of them are tried.
_MOST_SPLIT, _FACES = 8, 12
# A summit that is too low for the mean is refined for so many more steps, for the error message.
_MESSAGE_STEPS = 40
# The reaches go on alone for so many steps, since they often settle the answer; with more inputs, for fewer.
_HEAD_START, _SHORT_START = 40, 8
# McDiarmid's bound is loose anyway, so its subdiameters need be known only to this share of themselves.
_SWING_SHARE = 1e-3


def modelled_steps(problem: Problem, gap: float) -> Iterator[Progress | None]:
    """The bracket after each step, for consistent data with a model; None until the first witness is found."""
    form = Form(problem)
    peak, trough = Summit(form), Summit(form, of_depth=True)
    yield from _reach_mean(form, peak, form.margin, side=1)
    yield from _reach_mean(form, trough, -form.margin_at_most, side=-1)
    steady = steady_scenario(form, peak.point, trough.point)
    if trough.attained < -form.tie:
        while trough.attained < -form.tie <= trough.proved and trough.step():
            yield Progress(steady, 1.0)
        steady = steady_scenario(form, peak.point, trough.point)

    if trough.proved < -form.tie:  # no point can fail
        yield Progress(steady, 0.0)
    elif form.margin <= form.slack:  # the mean holds nothing back
        yield Progress(steady, 1.0)
    else:
        yield from _Climb(form, steady, peak, trough, gap).steps()


def modelled_least(problem: Problem) -> Iterator[float]:
    """The least probability of failure after each step, leaving out the mean: 1 once no setting is proved to pass."""
    form = Form(problem)
    peak = Summit(form)
    while peak.attained <= form.tie < peak.proved and peak.step():
        yield 0.0
    yield 1.0 if peak.proved <= form.tie else 0.0


def _reach_mean(form: Form, summit: Summit, enough: float, side: int) -> Generator[None, None, None]:
    """Refine the `summit` of heights (`side` 1) or of depths (−1) until it is high `enough` for the mean."""
    hopeless_steps = 0
    while summit.attained < enough - form.slack and hopeless_steps < _MESSAGE_STEPS and summit.step(share=0):
        hopeless_steps += summit.proved < enough
        yield None
    if summit.attained >= enough - form.slack:
        return
    if summit.proved >= enough:
        raise NoScenarioFound("The mean lies at the very edge of what the model allows. Ease the mean.")
    raise _unreachable(form, side * safe_side(form.problem), summit.attained)


def _unreachable(form: Form, sign: int, height: float) -> UnreachableMean:
    """For a summit of `sign` × (response − threshold) that is too low."""
    problem = form.problem
    nearest = problem.threshold + sign * height * form.unit
    # Enough digits to resolve the problem's scale, however large the responses' common offset.
    digits = min(14, 6 + int(np.log10(max(abs(nearest), form.unit) / form.unit)))
    nearest = round_outward(nearest, up=sign < 0, digits=digits)
    if sign > 0:
        stated, side, remedy = f"{problem.mean_at_least:.12g} or more", "greatest", "Lower"
    else:
        stated, side, remedy = f"{problem.mean_at_most:.12g} or less", "least", "Raise"
    return UnreachableMean(
        f"The mean cannot be {stated}: the {side} response that the model and the other facts allow is about "
        f"{nearest:.14g}. {remedy} the mean to that, or allow the model a greater error.",
        nearest_mean=nearest,
    )


class _Climb:
    """The rungs for a problem in which failure is possible and the mean lies above the threshold."""

    def __init__(self, form: Form, steady: Scenario, peak: Summit, trough: Summit, gap: float) -> None:
        self._form, self._peak, self._gap, self._inputs = form, peak, gap, len(form.live)
        self._incumbent = Incumbent(form, steady, trough.point)
        self._independent = form.problem.independent and self._inputs > 1
        # The reach over all inputs gives the dependent ceiling. With independent ones, only a line's is attained.
        self._whole = self._usable = Reach(form, [range(self._inputs)], trough.point, peak.point)
        if self._independent:
            self._usable = Reach(form, [[k] for k in range(self._inputs)], trough.point, peak.point)
        self._cubes: CubeSearch | None = None
        self._ceiling, self._offered = 1.0, form.margin

    def steps(self) -> Iterator[Progress]:
        yield self._progress()
        rungs = self._rungs()
        while self._proved() - self._incumbent.attained > self._gap and next(rungs, False):
            yield self._progress()

    def _progress(self) -> Progress:
        return Progress(self._incumbent.scenario, self._proved())

    def _proved(self) -> float:
        """The least of the ceilings, and of the bound on every scenario: each is held by a line or is a cube."""
        margin = self._form.margin
        proved = min(self._ceiling, seesaw_probability(margin, self._highest()))
        if self._cubes is None:
            return proved
        return min(proved, max(seesaw_probability(margin, self._usable.proved), self._cubes.proved))

    def _highest(self) -> float:
        """No scenario that fails at all has a greater height."""
        return min(self._peak.proved, self._whole.proved)

    def _rungs(self) -> Iterator[bool]:
        rungs = [self._seesaws(), self._ceilings(), self._without_model()]
        if self._independent and self._inputs > _CLOSES_UP_TO:
            rungs.append(self._mcdiarmid())
        yield from itertools.islice(_by_turns(rungs), _HEAD_START if self._inputs <= _CLOSES_UP_TO else _SHORT_START)
        if self._independent:
            rungs.append(self._guessed_cubes())
        if self._independent and self._inputs <= _CUBES_UP_TO:
            rungs.append(self._cube_search())
        yield from _by_turns(rungs)

    def _height_for(self, probability: float) -> float:
        """The reach whose seesaw fails so often."""
        return self._form.margin / (1 - probability) if probability < 1 else np.inf

    def _seesaws(self) -> Iterator[bool]:
        """Refine the reach that a scenario may use, and offer the seesaw on its best pair."""
        reach, is_busy = self._usable, True
        while is_busy:
            # The cubes lean on this reach, so it gets only a part of the gap.
            is_busy = reach.step(enough=self._height_for(self._incumbent.attained + self._gap / 4))
            if self._offered < reach.attained < np.inf:
                self._offered = reach.attained
                self._incumbent.offer(seesaw_scenario(self._form, reach.pair))
            if np.inf in (reach.attained, self._whole.attained):
                unbounded = reach if reach.attained == np.inf else self._whole
                self._incumbent.offer(unbounded_scenario(self._form, unbounded.pair, self._gap))
            yield True

    def _ceilings(self) -> Iterator[bool]:
        """Refine the greatest height, where failure is possible and anywhere at all, as far as that helps."""
        while True:
            best = self._whole.attained
            chance = max(self._incumbent.attained, seesaw_probability(self._form.margin, best)) + self._gap / 2
            enough = self._height_for(chance)
            if self._highest() <= enough and self._highest() < np.inf:
                return
            # Once some pair is as high as the summit found, the summit's own search is the quicker way.
            search = self._peak if best >= self._peak.attained or not self._independent else self._whole
            if best == np.inf:
                self._incumbent.offer(unbounded_scenario(self._form, self._whole.pair, self._gap))
            if not search.step(enough) and not self._whole.step(enough):
                return
            yield True

    def _without_model(self) -> Iterator[bool]:
        """The ladder that ignores the model. Its bound is valid, and its witness may happen to fit the model."""
        form, tried = self._form, None
        if form.on_difference or not form.rises.steepest_finite.any():
            return
        for progress in ladder_steps(canonical(limited_problem(form.problem)), self._gap):
            if progress is not None:
                self._ceiling = min(self._ceiling, progress.proved)
                if progress.witness is not tried and not any(scenario_faults(form.problem, progress.witness)):
                    self._incumbent.offer(progress.witness)
                tried = progress.witness
            yield True

    def _guessed_cubes(self) -> Iterator[bool]:
        """Spread the best pair into cubes that fail near its failing end."""
        rng, split = np.random.default_rng(0), min(self._inputs, _MOST_SPLIT)
        steps_from_trough = corner_bits(split).sum(axis=1)
        for _ in range(1 if split == self._inputs else _FACES):
            axes = np.sort(rng.permutation(self._inputs)[:split])
            for most in range(split - 1):
                trough, peak = self._whole.pair
                atoms = np.column_stack([np.where(np.isin(np.arange(self._inputs), axes), trough, peak), peak])
                self._incumbent.polish(Cube(atoms, axes, np.full(split, 0.5), steps_from_trough <= most))
                yield True

    def _cube_search(self) -> Iterator[bool]:
        """The cubes' rules take every height to be finite, so they wait for a finite ceiling."""
        while self._highest() == np.inf:
            if not self._whole.step():
                return
            yield True
        self._cubes = CubeSearch(self._form, self._incumbent)
        while self._cubes.step(Reaches(self._usable.proved, self._highest()), self._gap):
            yield True

    def _mcdiarmid(self) -> Iterator[bool]:
        form = self._form
        for swings in swing_steps(form, form.live.tolist(), _SWING_SHARE):
            self._ceiling = min(self._ceiling, mcdiarmid_bound(form.margin * form.unit, swings))
            yield True


def _by_turns(rungs: list[Iterator[bool]]) -> Iterator[bool]:
    """One step of each rung that has any left, again and again."""
    for _ in itertools.zip_longest(*rungs):
        yield True
