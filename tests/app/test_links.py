import math
from dataclasses import replace

import pytest
from scipy.stats import norm

from louq_app.present.presets import PRESETS
from louq_app.present.sketch import Sketch
from louq_app.web.links import Link, query
from louq_app.web.state.sketch import link_values, sketch_from
from louq_app.web.state.study_link import changes_from, study_from
from louq_core import bound
from louq_core.files.study_file import example
from louq_core.knowledge.service_keys import service_from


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
    "sketch",
    [
        Sketch.of(),
        *(preset.sketch for preset in PRESETS),
        replace(Sketch.of((0.1, 1 / 3)), surface=True),
        Sketch.of_study(example("bearing")),
    ],
)
def test_a_link_restores_the_sketch(sketch):
    restored = sketch_from(link := Link(query(link_values(sketch, whole=False))))
    assert not link.faults
    assert link.faults == []
    for one in (sketch, restored):
        assert one.changed({}).as_data() == one.as_data()
    unnamed = [
        one.as_data() | {"points": [{**point, "name": ""} for point in one.as_data()["points"]]}
        for one in (sketch, restored)
    ]
    assert unnamed[0] == unnamed[1]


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


def test_a_released_link_that_switches_the_side_keeps_its_number_and_warns():
    study = study_from(link := Link("fails=above&theta=20"), example("sphir"))
    assert bound(study.problem).proved == pytest.approx(0.6876, abs=2e-4)
    assert not link.faults
    assert '"mean at least 11" into "mean at most 11"' in link.warnings[0]


def serving(study, axis, **keys):
    return study.with_input(axis, service=service_from(keys, "x"))


SPHIR, SERVICE = example("sphir"), example("sphir-service")
SHARES = [{"between": [2600, math.inf], "at_least": 0.9}, {"between": [2300, 2400], "at_most": 0.01}]


@pytest.mark.parametrize(
    ("original", "study"),
    [
        (SPHIR, SPHIR.with_question(fails="above")),
        (SPHIR, SPHIR.with_question(fails="above", mean_at_most=15.0)),
        (SPHIR, SPHIR.with_question(mean_at_least=None).with_input(1, lipschitz=0.2)),
        (SPHIR, SPHIR.with_input(0, slopes=(0.0, math.inf)).with_input(1, lipschitz=None).with_output(error=0.1)),
        (SPHIR, SPHIR.with_input(2, scale="log", exponent=0.5, error=5.0).with_output(limits=(0.0, math.inf))),
        (SPHIR, serving(serving(SPHIR, 0, values=[0.1], weights=[1]), 1, distribution="uniform")),
        (SPHIR, serving(SPHIR, 2, mean=[2700, 2900], sd_at_most=100, shares=SHARES)),
        (SERVICE, SERVICE.with_input(2, lipschitz=0.1, service=None).with_input(0, lipschitz=175.0)),
        (SERVICE, SERVICE.with_fact_on("directions", False).with_fact_on("service:v", False)),
        # Neither this range nor these values fit the example's other half.
        (SERVICE, SERVICE.with_input(0, range=(1.0, 2.0), service=service_from({"values": [2], "weights": [1]}, "h"))),
    ],
)
def test_a_link_restores_every_fact(original, study):
    assert study_from(link := Link(query(changes_from(original, study))), original) == study
    assert (link.faults, link.warnings) == ([], [])


def test_a_bad_fact_in_a_link_spoils_no_other():
    link = Link("v.service=normal,mean:2800&v.slopes=0:0.2&h.scale=cubic&mean=12&speed.error=1&without=limits")
    assert study_from(link, SPHIR) == SPHIR.with_input(2, slopes=(0, 0.2)).with_fact_on("limits", False)
    assert [fault.split("=")[0].split()[-1] for fault in link.faults] == ["mean", "h.scale", "v.service", "speed.error"]


def test_a_link_cannot_name_a_file():
    assert study_from(link := Link("study=../studies/bond.toml"), example("sphir")) == example("sphir")
    assert link.faults


def test_the_presets_give_the_papers_numbers():
    # Never falling, the point leaves failure at x = 0 and the same peak. The bell is cut at ±10/3 of its spread.
    tails = norm.cdf(-2.5) - norm.cdf(-10 / 3) + norm.cdf(10 / 3) - norm.cdf(5 / 6)
    expected = [3 / 7, 1 / 5, 3 / 11, 1 / 3, 0, 9 / 49, 1 / 2, 1 / 3, 1 / 3, 1 / 3, 0, 0, 3 / 7]
    expected.append(tails / (1 - 2 * norm.cdf(-10 / 3)))
    assert [bound(preset.sketch.problem, gap=1e-7).proved for preset in PRESETS] == pytest.approx(expected, abs=1e-6)
