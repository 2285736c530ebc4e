"""`bound`: work up from cheap bounds to dear ones until the bracket closes.

The rungs are generators that yield the bracket after each short step, so that a run can stop anywhere.
"""

import itertools
import math
from collections.abc import Generator, Iterator
from contextlib import suppress

import numpy as np

from louq_core.arrays import Floats
from louq_core.bounds.seesaw.balance import check_mean, seesaw_probability, seesaw_scenario, steady_scenario
from louq_core.bounds.seesaw.cones import Landscape
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.bounds.seesaw.cubes.search import CubeSearch
from louq_core.bounds.seesaw.reach import Reach
from louq_core.bounds.seesaw.summit import Summit, summits
from louq_core.bounds.seesaw.witness import Incumbent
from louq_core.errors import UnreachableMean
from louq_core.knowledge.canonical import Canonical, canonical
from louq_core.knowledge.scenario import Scenario

_LEAST_GAP = 1e-9
# Up to four inputs the cube search closes. Up to six it can still better the ceiling.
CLOSES_UP_TO, _CUBES_UP_TO = 4, 6
# Most reaches are exact within this many steps. Harder ones go on beside the later rungs.
_REACH_STEPS = 40
_FACE_STEPS = 60
# A witness and a proved bound; None until the first witness is found.
Step = tuple[Scenario, float] | None


def any_scenario(form: Canonical) -> Scenario:
    """Some admissible scenario on one point. Raises `UnreachableMean` if there is none."""
    return next(step for step in ladder_steps(form, 1.0) if step)[0]


def ladder_steps(form: Canonical, gap: float) -> Iterator[Step]:
    peak = yield from _summit_of(form, form.upper, form.margin)
    trough = yield from _summit_of(form, -form.lower, -form.margin_at_most)
    check_mean(form, peak.attained, -trough.attained)
    steady = steady_scenario(form, peak.point, trough.point)
    depth = trough
    if trough.attained < 0:
        for depth in summits(form.widths, form.sites, -form.lower):
            if depth.attained >= 0 or depth.proved < -form.slack:
                break
            yield steady, 1.0
        if depth.attained > trough.attained:
            trough, steady = depth, steady_scenario(form, peak.point, depth.point)
    if depth.proved < -form.slack:
        yield steady, 0.0
    elif form.margin <= form.slack:
        yield steady, 1.0
    else:
        land = Landscape(form)
        yield from _Climb(land, Incumbent(land, steady, trough.point), peak, gap).steps()


def _summit_of(form: Canonical, tips: Floats, enough: float) -> Generator[None, None, Summit]:
    """A point where min(tips + d) is `enough`, or else about the highest, for the error message."""
    hopeless = 0
    for summit in summits(form.widths, form.sites, tips):
        hopeless += summit.proved < enough - form.slack
        if summit.attained >= enough or hopeless > _REACH_STEPS:
            break
        yield None
    return summit


class _Climb:
    """The rungs for a problem in which failure is possible and the mean lies above the threshold."""

    def __init__(self, land: Landscape, incumbent: Incumbent, peak: Summit, gap: float) -> None:
        self._land, self._form, self._best, self._gap = land, land.form, incumbent, gap
        form, inputs = land.form, range(len(land.form.widths))
        self._independent = form.problem.independent
        # The last set gives the dependent ceiling; the others give line scenarios.
        self._reach = Reach.to_failure(land, [[k] for k in inputs if self._independent] + [inputs])
        self._offered = form.margin
        self._cubes: CubeSearch | None = None
        self._ceiling = seesaw_probability(form.margin, peak.proved)  # Markov's
        if self._independent:  # McDiarmid's, which helps with many inputs
            swings = float(((form.widths + form.tolerance) ** 2).sum())
            self._ceiling = min(self._ceiling, math.exp(-2 * form.margin**2 / swings) * (1 + _LEAST_GAP))

    def steps(self) -> Iterator[Step]:
        yield self._best.scenario, self._proved()
        # These steps do not stop at the gap: finishing them is cheap, and often gives P̂ exactly.
        for _ in range(_REACH_STEPS):
            if not self._step_reach():
                break
            yield self._best.scenario, self._proved()
        for _ in self._later_rungs():
            yield self._best.scenario, self._proved()
            if self._proved() - self._best.attained <= self._gap:
                return
        yield self._best.scenario, self._proved()

    def _proved(self) -> float:
        margin, reaches = self._form.margin, self._reach.proved
        proved = min(self._ceiling, seesaw_probability(margin, reaches[-1]))
        if self._cubes:
            return min(proved, max(self._cubes.proved, seesaw_probability(margin, reaches[:-1].max())))
        return proved

    def _step_reach(self) -> bool:
        reach = self._reach
        # A box that cannot beat the best usable pair, or cannot even carry the mean, changes nothing.
        busy = reach.step(self._offered)
        best = int((reach.attained[:-1] if self._independent else reach.attained).argmax())
        if reach.attained[best] > self._offered:
            self._offered = float(reach.attained[best])
            self._best.offer(seesaw_scenario(self._form, reach.peaks[best], reach.troughs[best]))
        return busy

    def _later_rungs(self) -> Iterator[None]:
        yield
        inputs = len(self._form.widths)
        workers: list[Iterator[object]] = [iter(self._step_reach, False)]
        if self._independent and inputs <= _CUBES_UP_TO:
            yield from self._guess_cubes()
            workers.append(self._cube_steps())
        if self._independent and inputs > CLOSES_UP_TO:
            workers.append(self._face_steps())
        for _ in itertools.zip_longest(*workers):
            yield

    def _guess_cubes(self) -> Iterator[None]:
        """Spread the best dependent pair into cubes that fail near its failing end."""
        atoms = np.column_stack([self._reach.troughs[-1], self._reach.peaks[-1]])
        raised = corner_bits(len(atoms)).sum(axis=1)
        for most in range(len(atoms) - 1):
            self._best.polish(atoms, np.full(len(atoms), 0.5), raised <= most)
            yield

    def _cube_steps(self) -> Iterator[None]:
        bits = corner_bits(len(self._form.widths))
        partial_reach = Reach.to_failure(self._land, [np.flatnonzero(members).tolist() for members in bits[:-1]])
        for _ in range(_REACH_STEPS):
            if not partial_reach.step(gap=1e-5):
                break
            yield
        whole = self._reach.proved[-1]
        self._cubes = CubeSearch(self._land, np.append(partial_reach.proved, whole).clip(0, whole), self._best)
        while self._cubes.step(self._gap):
            yield

    def _face_steps(self) -> Iterator[None]:
        """Look for witnesses with all but a few inputs pinned. It never ends, and proves nothing."""
        form, rng = self._form, np.random.default_rng(0)
        inputs = len(form.widths)
        for free in itertools.cycle((3, min(inputs - 1, _CUBES_UP_TO))):
            ends = form.to_inputs(np.array([self._reach.troughs[-1], self._reach.peaks[-1]]))
            witness = self._best.scenario
            anchors = (witness.points[witness.weights.argmax()], ends[0], ends[0] + rng.random() * (ends[1] - ends[0]))
            ranges = np.repeat(anchors[rng.integers(3)].clip(*form.problem.ranges.T)[:, None], 2, axis=1)
            odds = form.widths + form.widths.mean() / 10
            loose = form.live[rng.choice(inputs, free, replace=False, p=odds / odds.sum())]
            ranges[loose] = form.problem.ranges[loose]
            yield
            with suppress(UnreachableMean):
                for step in itertools.islice(
                    ladder_steps(canonical(form.problem.replace(ranges=ranges)), 1e-2), _FACE_STEPS
                ):
                    self._best.offer(step[0] if step else None)
                    yield
