"""The figures beside a plan agree with it, and with the inputs' scales."""

from unittest.mock import Mock

import numpy as np
import pytest

from louq_app.present.plots.slices import GainPlot
from louq_app.present.theme import Look
from louq_app.present.words.shots import sooner_by_spreading
from louq_app.web.jobs.planning import what_if
from louq_core import Problem, Rig, plan
from louq_core.analysis.planning.batch import Plan
from louq_core.analysis.planning.campaign import Campaign
from louq_core.analysis.planning.candidates import gain_maps
from louq_core.analysis.planning.outlook import Outlook
from louq_core.analysis.planning.rehearsal import Rehearsal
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


def test_no_design_on_show_reaches_the_verdict_sooner_than_the_batch():
    study = example("sphir")
    found = plan(study.problem, 3, acceptable=0.9)
    bounds = [shot.bound_if_predicted for shot in found.shots]
    assert [bound <= 0.9 for bound in bounds] == [bound <= 0.9 for bound in found.space_filling] == [False, True, True]
    assert bounds[2] < found.space_filling[2] - 1e-3  # it carries on by choosing
    assert "begins with a space-filling design" in found.note


def test_an_edited_batch_is_told_of_a_quicker_design():
    batch = Plan(0.95, (), "", space_filling=(0.93, 0.89, 0.88))
    assert sooner_by_spreading(batch, Outlook(3, 3, 0.89), 0.9).endswith("only 2.")
    assert sooner_by_spreading(batch, Outlook(2, 2, 0.89), 0.9) == ""


def test_a_rehearsal_keeps_its_start():
    game = Rehearsal.begun(1, 0)
    assert np.array_equal(game.played(np.array([0.05])).start.points, game.ours.problem.points)
