"""What a slider, a remedy or a link's number does to a study."""

import math

from louq_app.web.state.forms import with_slopes
from louq_core.analysis.sensitivity import Parameter
from louq_core.errors import BadInput
from louq_core.study import slopes
from louq_core.study.study import Study


def with_parameter(study: Study, parameter: Parameter, value: float) -> Study:
    """A slope keeps its direction, and the mean is the limit that holds failure back."""
    if isinstance(parameter, int):
        return with_steepest(study, parameter, value, study.inputs[parameter].slope_limits)
    if parameter == "tolerance":
        return study.with_output(tolerance=value)
    key = study.problem.mean_key if parameter == "mean" else parameter
    return study.with_question(**{key: value})


def with_steepest(study: Study, axis: int, value: float, like: slopes.Slopes) -> Study:
    """The study with `value` as one input's steepest slope, in the direction of the slopes that it is `like`."""
    if value < 0:
        raise BadInput(f"The steepest slope along {study.inputs[axis].name} is {value:g}. It must be 0 or more.")
    if math.isinf(slopes.steepest(like)):
        least, greatest = (min(max(slope, -value), value) for slope in like)
        return with_slopes(study, axis, (least, greatest))
    return with_slopes(study, axis, slopes.with_steepest(like, value))
