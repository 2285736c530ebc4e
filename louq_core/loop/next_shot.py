"""The next setting to simulate. It is the planner's choice, but for what sets a simulator apart from a rig."""

from dataclasses import replace

import numpy as np

from louq_core.analysis.planning.batch import NO_MORE_SETTINGS, NOTHING_HOLDS_BACK, unlimited_slopes
from louq_core.analysis.planning.campaign import Campaign, Trial
from louq_core.analysis.planning.choice import best_shot, witness_targets
from louq_core.analysis.planning.fit import unit_coordinates
from louq_core.analysis.planning.rig import Rig
from louq_core.analysis.planning.settling import SettlingForecast
from louq_core.analysis.planning.split import aims_at_log
from louq_core.arrays import Floats, Mask
from louq_core.knowledge.envelope import clearance, depth, distance_blocks
from louq_core.knowledge.problem import Problem
from louq_core.study.study import Study

_NOTHING_TO_SETTLE = (
    "The planner finds no undecided run to aim at. What is left of the bracket seems to come from what is not known of"
    " service, or from the solver."
)
_ONLY_FAULTS_LEFT = (
    "The runs that are still undecided lie among settings that gave no result, and those are not tried again. To retry"
    " them, switch their rows off in the saved study."
)
# So many undecided runs are looked at. A call is idle if it gains under this share of what a call at one of them would.
_RUNS_TRIED, _IDLE_GAIN = 100, 0.01


class _SimulatorCampaign(Campaign):
    """A simulator takes any setting, has calls in flight at every step, and may crash throughout a region."""

    digits = 9

    def __init__(self, problem: Problem, rig: Rig, acceptable: float | None) -> None:
        self._crashed = unit_coordinates(problem, np.reshape(rig.avoid, (-1, len(problem.names))))
        self._answered = unit_coordinates(problem, problem.points)
        super().__init__(problem, rig, acceptable)

    def _assume_all(self, points: Floats) -> None:
        """No predicted bound is shown, so where the choice needs no solve there is none."""
        if not isinstance(self.forecast, SettlingForecast):
            super()._assume_all(points)
            return
        for point in points:
            self.assume(point)
        self.look_again()

    def unused(self, points: Floats) -> Floats:
        """Also leaves out a setting if both of its nearest neighbours gave no result."""
        points = super().unused(points)
        if len(self._crashed) < 2 or not len(self._answered) or not len(points):
            return points
        places = unit_coordinates(self.problem, points)
        return points[_distance(places, self._answered, rank=0) <= _distance(places, self._crashed, rank=1)]


def _distance(places: Floats, sites: Floats, *, rank: int) -> Floats:
    """From each of `places` (M, K) to the nearest of `sites`, with `rank` 0, or to the next."""
    return np.concatenate([np.partition(block, rank, axis=1)[:, rank] for _, block in distance_blocks(places, sites)])


def next_shot(study: Study, error: float, acceptable: float | None) -> Trial | str:
    """A setting and its predicted outcome, given those of the pending shots; or else why no call is worth making."""
    problem = study.problem
    if reason := _obstacle(problem):
        return reason
    abandoned = [shot.x for shot in study.plan.shots if study.status_of(shot) == "abandoned"]
    rig = replace(study.rig, error=error, avoid=[*study.rig.avoid, *abandoned])
    campaign = _SimulatorCampaign(problem, rig, acceptable)
    if isinstance(campaign.forecast, SettlingForecast) and not len(campaign.forecast.targets(1)):
        # The planner's runs are all settled, but the solver's worst case may have found a sliver between them.
        targets = witness_targets(campaign)
        undecided = targets[_can_fail(campaign.problem, targets) & ~_must_fail(campaign.problem, targets)]
        return campaign.predicted_trials(undecided[:1])[0] if len(undecided) else _NOTHING_TO_SETTLE
    point = best_shot(campaign, None)
    if rig.avoid and point is not None and _is_walled_in(campaign, point):
        return _ONLY_FAULTS_LEFT
    return NO_MORE_SETTINGS if point is None else campaign.predicted_trials(point[None])[0]


def _is_walled_in(campaign: Campaign, best: Floats) -> bool:
    """Whether no undecided run may be called, and the `best` setting that may would settle next to none of them."""
    forecast = campaign.forecast
    if not isinstance(forecast, SettlingForecast):
        return False
    runs = campaign.settings.nearest(forecast.targets(_RUNS_TRIED))
    return not len(campaign.unused(runs)) and forecast.gains(best[None])[0] <= _IDLE_GAIN * forecast.gains(runs).max()


def _obstacle(problem: Problem) -> str:
    """What keeps every shot from moving either end of the bracket."""
    if aims_at_log(problem):
        return ""
    if reason := unlimited_slopes(problem):
        return reason
    if problem.has_service or problem.mean_at_least is not None or problem.mean_at_most is not None:
        return ""
    places = problem.points.clip(*problem.ranges.T)
    if _must_fail(problem, places).any() and not _can_fail(problem, places).all():
        return f"Some settings fail and some pass. {NOTHING_HOLDS_BACK}"
    return ""


def _can_fail(problem: Problem, points: Floats) -> Mask:
    return depth(problem).at(points) >= 0


def _must_fail(problem: Problem, points: Floats) -> Mask:
    return clearance(problem).at(points) < 0
