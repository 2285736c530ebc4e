"""What a slice through the ranges shows."""

from collections.abc import Sequence

from louq_app.present.words.phrases import setting
from louq_core.analysis.slices import Grid
from louq_core.analysis.whereabouts import whereabouts
from louq_core.arrays import Floats
from louq_core.study.study import Study

ZONES = "Where runs pass, may fail and must fail"
MAP_CONTRADICTED = "This map means nothing until the clash is mended."
NO_POINTS = (
    "The worst case is no list of points here. It is the worst response that the facts allow, with every run that is"
    " not sure to pass failing."
)
NO_POINTS_WITH_MEAN = "The worst case is no list of points here, since it spreads over all of service."


def held(study: Study, through: Floats, axes: Sequence[int]) -> str:
    """Where the inputs that a slice does not vary are held; empty if there are none."""
    others = [axis for axis in range(len(study.inputs)) if axis not in axes]
    return f"Held at {setting(study, through, others)}." if others else ""


def line_key(study: Study, through: Floats, axis: int, is_contradicted: bool = False) -> str:
    """How to read the slice along one input."""
    sentences = [held(study, through, [axis])]
    if study.problem.model is not None and len(study.problem.values) and len(study.inputs) > 1:
        sentences.append("Dots have their own settings; each stem ends at the model's value there.")
    if is_contradicted:
        sentences.append("No response fits all the facts, so the faint envelopes bound nothing.")
    return " ".join(filter(None, sentences))


def zone_key(study: Study, through: Floats, grid: Grid) -> str:
    """How to read the three-coloured map on `grid`."""
    problem, found = study.problem, whereabouts(study.problem, grid)
    sentences = [held(study, through, grid.axes)]
    if found.profile is not None:
        sentences.append("The curve's height shows how common each setting is.")
    if found.is_even:
        sentences.append("Service is spread evenly over the map.")
    elif found.denser is not None:
        sentences.append("Each contour holds at least that share of runs.")
    if any(stretch.kind == "middle" for along in found.stretches for stretch in along):
        sentences.append("Each pair of thin lines holds that share of runs.")
    if problem.log is not None and problem.planned_from:
        sentences.append("Only the log's records that were set aside for planning are drawn.")
    if problem.mean is not None:
        sentences.append("The colours do not use the mean.")
    return " ".join(filter(None, sentences))


def no_points(study: Study) -> str:
    return NO_POINTS if study.problem.mean is None else NO_POINTS_WITH_MEAN
