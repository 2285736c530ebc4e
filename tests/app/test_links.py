import pytest

from louq_app.present.sketch import Sketch
from louq_app.web.links import Link, query
from louq_app.web.state.presets import PRESETS
from louq_app.web.state.sketch import link_values, sketch_from
from louq_app.web.state.study_link import study_from
from louq_core.files.study_file import example


def test_the_documented_link():
    problem = sketch_from(Link("page=explore&L=2&m=0.5&theta=0&points=0.375:0.25,0.6:0.2")).problem
    assert (problem.lipschitz.tolist(), problem.points.ravel().tolist(), problem.values.tolist()) == (
        [2],
        [0.375, 0.6],
        [0.25, 0.2],
    )


def test_a_bad_value_is_reported_and_the_others_are_kept():
    problem = sketch_from(link := Link("L=-1&m=0.3&theta=nan&points=0.1:0.2,oops&range=1:1&selected=9")).problem
    assert (problem.lipschitz[0], problem.mean, problem.threshold, problem.values.tolist()) == (1, 0.3, 0, [0.2])
    assert [fault.split("=")[0].split()[-1] for fault in link.faults] == ["points", "range", "L", "theta", "selected"]


@pytest.mark.parametrize(
    "sketch", [Sketch.of(), Sketch.of((0.1, 1 / 3), (0.7, 0.2)).moved(1, 0.8, 0.3), Sketch.of_study(example("bearing"))]
)
def test_a_link_restores_the_sketch(sketch):
    restored = sketch_from(link := Link(query(link_values(sketch, whole=False))))
    assert not link.faults
    assert (restored.result.proved, restored.view, restored.selected, restored.y.label) == (
        sketch.result.proved,
        sketch.view,
        sketch.selected,
        sketch.y.label,
    )


def test_a_link_to_a_study():
    study = study_from(link := Link("study=bond&theta=10&L=1,2,3&m=17&off=2,3&independent=0"), example("sphir"))
    assert (study.question.threshold, study.problem.mean, len(study.problem.values), study.question.independent) == (
        10,
        17,
        14,
        False,
    )
    assert study.inputs == example("bond").inputs
    assert len(link.faults) == 1


def test_a_link_cannot_name_a_file():
    assert study_from(link := Link("study=../studies/bond.toml"), example("sphir")) == example("sphir")
    assert link.faults


def test_the_presets_give_the_papers_numbers():
    expected = [3 / 7, 1 / 5, 3 / 11, 1 / 3, 0, 9 / 49, 1 / 3, 1 / 3, 1 / 3, 0, 0, 1 / 2]
    assert [Sketch.of(*points).result.proved for points in PRESETS.values()] == pytest.approx(expected)
