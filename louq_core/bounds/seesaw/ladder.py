"""The ladder: work up from cheap bounds to dear ones until the bracket closes.

The rungs are generators that yield after each short step, so that a run can stop anywhere.
"""

import itertools
from collections.abc import Generator, Iterator
from contextlib import suppress

import numpy as np

from louq_core.bounds.bracket import Progress
from louq_core.bounds.seesaw.balance import check_mean, seesaw_probability, seesaw_scenario, steady_scenario
from louq_core.bounds.seesaw.ceilings import markov_ceiling, mcdiarmid_bound
from louq_core.bounds.seesaw.cones import Envelopes
from louq_core.bounds.seesaw.corners import corner_bits
from louq_core.bounds.seesaw.cubes.search import CubeSearch
from louq_core.bounds.seesaw.faces import faces
from louq_core.bounds.seesaw.reach.pairs import reach_pairs
from louq_core.bounds.seesaw.reach.search import PairSearch
from louq_core.bounds.seesaw.summit import Summit, envelope_summits
from louq_core.bounds.seesaw.witness import Incumbent, unbounded_scenario
from louq_core.errors import UnreachableMean
from louq_core.knowledge.canonical import Canonical
from louq_core.knowledge.metric import FAR
from louq_core.knowledge.scenario import Scenario
from louq_core.tolerances import FAILING_HEIGHT

# Up to four inputs the cube search closes. Up to six it can still better the ceiling.
CLOSES_UP_TO = 4
_CUBES_UP_TO = 6
# Most reaches and summits are exact within this many steps. Harder ones go on beside the later rungs.
_EXACT_STEPS = 40
# The reaches that only cap a cube's corners need be no tighter than this.
_CAP_GAP = 1e-5
_FACE_STEPS, _FACE_GAP = 60, 1e-2


def ladder_steps(form: Canonical, gap: float) -> Iterator[Progress | None]:
    """The bracket after each step, for consistent data; None until the first witness is found."""
    peak = yield from _high_enough(form, form.margin)
    trough = yield from _high_enough(form, -form.margin_at_most, of_depth=True)
    check_mean(form, peak.attained, -trough.attained)
    steady = steady_scenario(form, peak.point, trough.point)
    if trough.attained < -form.failing_height:
        trough = yield from _failing_point(form, trough, Progress(steady, 1.0))
        steady = steady_scenario(form, peak.point, trough.point)

    if trough.proved < -FAILING_HEIGHT:  # no point can fail
        yield Progress(steady, 0.0)
    elif form.margin <= form.slack:  # the mean holds nothing back
        yield Progress(steady, 1.0)
    else:
        envelopes = Envelopes(form)
        yield from _Climb(envelopes, Incumbent(envelopes, steady, trough.point), peak, gap).steps()


def any_scenario(form: Canonical) -> Scenario:
    """Some admissible scenario on one point. Raises `UnreachableMean` if there is none."""
    return next(step for step in ladder_steps(form, gap=1.0) if step).witness


def _summits(form: Canonical, *, of_depth: bool) -> Iterator[Summit]:
    """The summits of Y⁺ or of −Y⁻, with what is attained measured as a witness would be."""
    for summit in envelope_summits(form.widths, form.below if of_depth else form.above):
        if form.metric.is_abrupt:
            floor, ceiling = form.envelopes(summit.point)
            yield Summit(summit.point, float(-floor if of_depth else ceiling), summit.proved)
        else:
            yield summit


def _high_enough(form: Canonical, enough: float, *, of_depth: bool = False) -> Generator[None, None, Summit]:
    """A point where Y⁺, or the depth, is `enough`, or else about the highest, for the error message."""
    hopeless_steps = 0
    for summit in _summits(form, of_depth=of_depth):
        if summit.proved < enough - form.slack:
            hopeless_steps += 1
        if summit.attained >= enough or hopeless_steps > _EXACT_STEPS:
            break
        yield None
    return summit


def _failing_point(form: Canonical, known: Summit, meanwhile: Progress) -> Generator[Progress, None, Summit]:
    """The depth, refined until it shows a point that can fail or proves that there is none."""
    for depth in _summits(form, of_depth=True):
        if depth.attained >= -form.failing_height or depth.proved < -FAILING_HEIGHT:
            break
        yield meanwhile
    deepest = depth if depth.attained > known.attained else known
    return Summit(deepest.point, deepest.attained, depth.proved)


class _Climb:
    """The rungs for a problem in which failure is possible and the mean lies above the threshold."""

    def __init__(self, envelopes: Envelopes, incumbent: Incumbent, peak: Summit, gap: float) -> None:
        form = envelopes.form
        self._envelopes, self._form, self._incumbent, self._gap = envelopes, form, incumbent, gap
        self._inputs = len(form.widths)
        self._independent = form.problem.independent and self._inputs > 1
        # The last set gives the dependent ceiling. Any before it give line scenarios.
        lines = [[k] for k in range(self._inputs)] if self._independent else []
        self._reaches = PairSearch(reach_pairs(envelopes, [*lines, range(self._inputs)]))
        self._best_reach = form.margin
        self._cubes: CubeSearch | None = None
        self._ceiling = markov_ceiling(form.margin, peak.proved)
        if self._independent and not form.metric.jumps.any():
            swings = form.metric.swings(form.widths) + form.tolerance
            self._ceiling = min(self._ceiling, mcdiarmid_bound(form.margin, swings))

    def steps(self) -> Iterator[Progress]:
        yield self._progress()
        # These steps do not stop at the gap: finishing them is cheap, and often gives P̂ exactly.
        for _ in itertools.islice(self._lines(), _EXACT_STEPS):
            yield self._progress()
            if self._form.metric.is_abrupt and not self._is_open():  # tangents only ever approach a root
                return
        later_rungs = self._later_rungs()
        while self._is_open() and next(later_rungs, False):
            yield self._progress()

    def _is_open(self) -> bool:
        return self._proved() - self._incumbent.attained > self._gap

    def _progress(self) -> Progress:
        return Progress(self._incumbent.scenario, self._proved())

    def _proved(self) -> float:
        """The least of the ceilings, and of the bound on every scenario: each is held by a line or is a cube."""
        margin, reaches = self._form.margin, self._reaches.proved
        dependent_ceiling = seesaw_probability(margin, reaches[-1])
        proved = min(self._ceiling, dependent_ceiling)
        # The cubes' rules take every height to be finite, which a finite R_all shows.
        if self._cubes is None or reaches[-1] == np.inf:
            return proved
        best_line = seesaw_probability(margin, reaches[:-1].max())
        return min(proved, max(best_line, self._cubes.proved))

    def _later_rungs(self) -> Iterator[bool]:
        rungs = [self._lines()]
        if self._independent and self._inputs <= _CUBES_UP_TO:
            yield from self._guessed_cubes()
            rungs.append(self._cube_search())
        if self._independent and self._inputs > CLOSES_UP_TO:
            rungs.append(self._faces())
        for _ in itertools.zip_longest(*rungs):
            yield True

    def _lines(self) -> Iterator[bool]:
        """Refine the reaches, and offer the seesaw on the best pair that a scenario may use."""
        reaches = self._reaches
        # A node that cannot beat that pair, or cannot even carry the mean, changes nothing.
        while reaches.step(enough=self._best_reach):
            if reaches.attained[-1] >= self._form.metric.greatest_height:
                self._incumbent.offer(unbounded_scenario(self._form, reaches.peaks[-1], reaches.troughs[-1], self._gap))
            usable = reaches.attained[:-1] if self._independent else reaches.attained
            best = int(usable.argmax())
            if self._best_reach < usable[best] < self._form.metric.greatest_height:
                self._best_reach = float(usable[best])
                self._incumbent.offer(seesaw_scenario(self._form, reaches.peaks[best], reaches.troughs[best]))
            yield True

    def _guessed_cubes(self) -> Iterator[bool]:
        """Spread the best dependent pair into cubes that fail near its failing end."""
        atoms = np.column_stack([self._reaches.troughs[-1], self._reaches.peaks[-1]])
        steps_from_trough = corner_bits(self._inputs).sum(axis=1)
        for most in range(self._inputs - 1):
            self._incumbent.polish(atoms, np.full(self._inputs, 0.5), steps_from_trough <= most)
            yield True

    def _cube_search(self) -> Iterator[bool]:
        """Bound the reach of every set of inputs, for the caps, and then search the cubes."""
        proper_sets = [np.flatnonzero(members).tolist() for members in corner_bits(self._inputs)[1:-1]]
        search = PairSearch(reach_pairs(self._envelopes, proper_sets))
        for _ in range(_EXACT_STEPS):
            if not search.step(gap=_CAP_GAP):
                break
            yield True
        whole = self._reaches.proved[-1]
        # A pair that differs on some inputs is also one that may differ on all.
        reaches = np.array([0.0, *np.minimum(search.proved, whole), whole]).clip(0, FAR)
        self._cubes = CubeSearch(self._envelopes, reaches, self._incumbent)
        while self._cubes.step(self._gap):
            yield True

    def _faces(self) -> Iterator[bool]:
        """Offer the witnesses of a short climb on one face after another, for ever."""
        most_free = min(self._inputs - 1, _CUBES_UP_TO)
        for face in faces(self._form, self._incumbent, self._reaches.troughs, self._reaches.peaks, most_free):
            yield True
            with suppress(UnreachableMean):  # the mean may need a point that is not on this face
                for step in itertools.islice(ladder_steps(face, _FACE_GAP), _FACE_STEPS):
                    if step:
                        self._incumbent.offer(step.witness)
                    yield True
