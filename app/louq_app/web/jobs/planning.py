"""The planner's tasks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from louq_app.web.jobs.messages import Channel
from louq_app.web.jobs.tasks import cluster, collect, emit_each
from louq_core.analysis.planning.batch import Plan, plan, replay
from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.candidates import GainMap, Outcomes, gain_maps, outcomes
from louq_core.analysis.planning.choice import best_shot, quick_shot
from louq_core.analysis.planning.outlook import Outlook, outlook
from louq_core.analysis.planning.rig import Rig
from louq_core.analysis.planning.sampling import filling_sample
from louq_core.analysis.planning.settling import SettlingForecast
from louq_core.analysis.synthetic import Fitted
from louq_core.arrays import Floats
from louq_core.knowledge.problem import Problem
from louq_core.study.history import bound_history
from louq_core.study.made_up import planner_shots
from louq_core.study.study import Study


@dataclass(frozen=True)
class MapThrough:
    """A map, and the setting (K,) at which it holds the other inputs."""

    gains: GainMap
    through: Floats


def load_planner() -> None:
    """SciPy loads the planner's sampler at its first use, for which no visitor should wait."""
    filling_sample(1)


def gains(
    channel: Channel,
    problem: Problem,
    rig: Rig,
    acceptable: float | None,
    through: Floats | None,
    axes: Sequence[int],
    proved: bool,
    scheduler: str | None,
) -> None:
    """Emits ever better `MapThrough`s. With no point to go `through`, they pass through the stand-in's choice."""
    campaign = Campaign(problem, rig, acceptable)
    if through is None:
        is_cheap = isinstance(campaign.forecast, SettlingForecast)  # then the plan's own first choice needs no solve
        through = best_shot(campaign, None) if is_cheap else quick_shot(campaign)
    if through is None:  # every setting has been fired or planned
        through = campaign.settings.pool[0]
    with cluster(scheduler) as executor:
        maps = gain_maps(campaign, through, axes, proved=proved, executor=executor)
        emit_each(channel, (MapThrough(found, through) for found in maps))


def what_if(channel: Channel, problem: Problem, rig: Rig, x: Floats, scheduler: str | None) -> Outcomes:
    """The outcomes at the allowed setting nearest to `x`."""
    campaign = Campaign(problem, rig)
    with cluster(scheduler) as executor:
        found = outcomes(campaign, campaign.settings.nearest(x[None])[0], executor)
    if np.isnan(found.bound_if_predicted):
        return found
    # The outcomes get quick solves. The predicted one is quoted beside the batch's table, so it gets that table's.
    campaign.advance(found.x)
    return replace(found, bounds=np.where(found.values == found.predicted, campaign.bound.proved, found.bounds))


def propose_batch(channel: Channel, study: Study, shots: int, scheduler: str | None) -> Outlook | None:
    """Emits the `Plan` as it grows."""

    def report(so_far: Plan) -> bool:
        channel.emit(so_far)
        return channel.progress(f"Planned {len(so_far.shots)} of {shots} shots")

    with cluster(scheduler) as executor:
        planned = plan(
            study.problem,
            shots,
            rig=study.rig,
            executor=executor,
            callback=report,
            acceptable=study.question.acceptable,
        )
    channel.emit(planned)
    return _outlook(channel, study, planned)


def replay_batch(channel: Channel, study: Study, points: Sequence[Floats]) -> Outlook | None:
    """Emits the `Plan` of a batch that the user has edited."""
    planned = replay(study.problem, study.rig, points)
    channel.emit(planned)
    return _outlook(channel, study, planned)


def history(channel: Channel, study: Study) -> list[tuple[str | None, float | None]]:
    return collect(channel, bound_history(study))


def _outlook(channel: Channel, study: Study, planned: Plan) -> Outlook | None:
    acceptable = study.question.acceptable
    if acceptable is None or channel.cancelled():
        return None
    channel.progress("Counting the shots that the acceptable probability needs")
    return outlook(study.problem, study.rig, planned, acceptable, callback=channel.cancelled)


def fire_made_up(channel: Channel, study: Study, truth: Fitted, most: int) -> None:
    """Emits the `Study` after each of the planner's shots at `truth`."""
    emit_each(channel, planner_shots(study, truth, most))
