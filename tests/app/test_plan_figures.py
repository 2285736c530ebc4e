"""The figures beside a plan agree with it, and with the inputs' scales."""

from unittest.mock import Mock

import numpy as np
import pytest

from louq_app.present.plots.slices import GainPlot
from louq_app.present.theme import Look
from louq_app.web.jobs.planning import what_if
from louq_core import Problem, Rig, plan
from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.candidates import gain_maps
from louq_core.files.study_file import example


@pytest.mark.parametrize("name", ["sphir-service", "sphir"])
def test_the_first_shot_has_one_predicted_bound(name):
    study = example(name)
    (shot,) = plan(study.problem, 1, rig=study.rig, acceptable=study.question.acceptable).shots
    found = what_if(Mock(), study.problem, study.rig, shot.x, None)
    assert found.bound_if_predicted == pytest.approx(shot.bound_if_predicted, abs=1e-9)


def test_the_gain_is_drawn_and_clicked_on_a_log_scale():
    problem = Problem(
        [[10, 0.5]],
        [1],
        ranges=[[1, 1000], [0, 1]],
        lipschitz=[1, 1],
        scale=["log", "linear"],
        threshold=0,
        mean_at_least=1,
    )
    through = np.array([10, 0.5])
    found = next(gain_maps(Campaign(problem, Rig()), through, [0, 1], proved=False))
    assert np.log10(found.grid.ticks[0]) == pytest.approx(np.linspace(0, 3, len(found.grid.ticks[0])))

    figure = GainPlot(Look())
    figure.show(problem, ["rate", "share"], found, through)
    figure.mark(np.zeros((0, 2)), np.array([[100, 0.25]]), np.zeros((0, 2)))
    (proposals,) = {r.data_source for r in figure.plot.renderers if "number" in r.data_source.data}
    assert (list(proposals.data["x"]), list(proposals.data["y"])) == ([2], [0.25])
    assert figure.plot.xaxis[0].major_label_overrides[2.0] == "100"
    assert figure.setting_at((2, 0.25), through) == pytest.approx([100, 0.25])
