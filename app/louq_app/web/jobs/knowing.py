"""The task behind the bounds in the list of facts."""

from collections.abc import Collection

from louq_app.web.jobs.messages import Channel
from louq_app.web.jobs.tasks import emit_each
from louq_core.bounds.bracket import Bound
from louq_core.knowledge.problem import Problem
from louq_core.study.worth import worths


def weigh_facts(channel: Channel, stated: Problem, off: Collection[str], whole: Bound | None) -> None:
    """Emits each `Worth`."""
    emit_each(channel, worths(stated, off, whole, channel.cancelled))
