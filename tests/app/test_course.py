"""The course that comes with louq: its words, its claims, its moves and its released links."""

import re

import numpy as np
import pytest

from louq_app.present.drawings.plates import plates
from louq_app.web import links
from louq_app.web.lessons import filled_in, read_lessons
from louq_app.web.state.moves import has_same_effect, is_near
from louq_app.web.state.sketch import sketch_from
from louq_app.web.state.study_link import study_from
from louq_core import UnreachableMean, bound
from louq_core.analysis.service_map import service_map
from louq_core.analysis.synthetic import Fitted
from louq_core.files.study_file import example
from louq_core.resources import ASSETS
from louq_core.study.made_up import planner_shots, with_shot

LESSONS, FAULTS = read_lessons([ASSETS / "lessons"])
STEPS = [step for lesson in LESSONS.values() for step in lesson.steps]
# Each term, and the layers and controls that print it on the screen.
TERMS = {
    "input": "",
    "response": "",
    "point": "points",
    "slope": "L",
    "cones?": "band",
    "threshold": "threshold",
    "can fail": "can_fail",
    "runs?(?! the search)": "service",
    "service": "service_switch",
    "distribution": "",
    "risk": "",
    "bound": "headline",
    "never falls": "never_falls directions_switch",
    "weights?": "weights seesaw_weights",
    "mean": "mean m",
    "seesaw": "seesaw",
    "worst case": "worst_case",
    "non-binding": "",
    "(?<!-)binding": "one_more",
    "shots?": "shots impact plates firing",
    "independent": "",
    "search": "search",
    "generation": "",
    "collapse": "",
    "proof": "",
    "seed": "",
    "bracket": "",
    "McDiarmid": "other_bounds",
    "optimal": "",
    "planner": "",
    "acceptable": "",
}
NEVER_TAUGHT = "witness|atom|envelope|Lipschitz|scenario|admissible|tolerance|diameter|Markov|observation"
# What each released link showed: its page, and a word of its idea.
RELEASED = {
    "one-point": ["explore threshold", "explore drag", "explore slope"],
    "seesaw": ["explore mean", "explore seesaw", "explore contradict"],
    "jumps": ["explore map", "explore jump", "explore cliff"],
    "silent-points": ["explore non-binding", "explore purple", "explore binding"],
    "mcdiarmid": ["explore mcdiarmid", "explore no tests", "study textbook"],
    "collapse": ["study mean", "study corners", "study collapse"],
    "search": ["study ceiling", "study seed", "study bracket"],
    "next-shot": ["study leave", "study peak", "study sure to lower"],
}


def prose(step):
    texts = step.texts
    return re.sub(r"\{.*?\}", "", " ".join([texts.body, texts.question, *texts.choices, texts.task, texts.answer]))


def problem_of(setup):
    link = links.Link(setup.link)
    problem = sketch_from(link).problem if setup.page == "explore" else study_from(link, example("sphir")).problem
    assert link.faults == []
    return problem


def bounds(lesson, number):
    step = LESSONS[lesson].steps[number - 1]
    return [bound(problem_of(setup)).proved for setup in (step.before, step.after)]


def figures(lesson, number):
    texts = filled_in(LESSONS[lesson].steps[number - 1])
    found = re.findall(r"\b[01]\.\d{4}\b|\b\d+\.\d\d%", " ".join([*texts.bars, texts.answer]))
    return [float(text[:-1]) / 100 if text.endswith("%") else float(text) for text in found]


def test_every_step_has_a_prediction_and_its_figures_are_computed():
    assert (len(LESSONS), FAULTS) == (12, [])
    assert STEPS[0].before.layers == ()
    for step in STEPS:
        assert step.right is not None
        assert all((step.texts.body, step.texts.question, step.texts.answer))
        assert not re.search(r"\d\.\d{4}|\d\.\d+%", prose(step))
        assert not re.search("[{…]", str(filled_in(step)))


@pytest.mark.parametrize("term", TERMS)
def test_a_word_is_taught_before_it_is_used_or_drawn(term):
    pattern = re.compile(rf"\b{term}\b", re.IGNORECASE)
    first = next(n for n, step in enumerate(STEPS) if pattern.search(prose(step)))
    text = prose(STEPS[first])
    is_bold = text[: pattern.search(text).start()].count("**") % 2 == 1
    assert is_bold, STEPS[first].title
    for step in STEPS[:first]:
        assert not pattern.search(step.title)
        assert set(TERMS[term].split()).isdisjoint(step.after.show + step.after.layers), step.title


def test_the_solvers_words_stay_out():
    assert not re.search(NEVER_TAUGHT, " ".join(map(prose, STEPS)), re.IGNORECASE)


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_link_leads_to_the_same_idea(name):
    for step, released in zip(LESSONS[name].steps, RELEASED[name], strict=False):
        page, idea = released.split(" ", 1)
        assert (step.before.page, idea in prose(step).lower()) == (page, True), step.title
    assert len(LESSONS[name].steps) >= len(RELEASED[name])


def test_the_right_choices_on_one_input_are_right():
    assert bounds("one-point", 2) == [1, 0]
    assert bounds("one-point", 3) == [0, 1]
    assert bounds("runs", 1)[1] < 0.1
    assert bounds("runs", 3)[1] > 0.8
    assert bounds("runs", 4)[1] < 1e-4
    assert bounds("runs", 5)[1] == 1
    assert figures("seesaw", 2) == [pytest.approx(3 / 7, abs=1e-4)]
    with pytest.raises(UnreachableMean):
        bounds("seesaw", 3)
    # One less the mean over the height of the passing weight.
    assert bounds("jumps", 1) == pytest.approx([1 - 0.5 / 0.775, 1 - 0.5 / 0.975])
    assert bounds("jumps", 2) == pytest.approx([1 - 0.5 / 0.99, 1 - 0.5 / 0.59])
    assert bounds("jumps", 3) == pytest.approx([1 - 0.5 / 0.995, 0])
    assert bounds("silent-points", 1) == bounds("silent-points", 2) == pytest.approx([1 / 3, 1 / 3])
    assert bounds("silent-points", 3) == pytest.approx([1 / 3, 1 / 6])
    assert bounds("mcdiarmid", 1)[1] == 0
    assert figures("mcdiarmid", 2) == pytest.approx([np.exp(-2 * 0.9**2), 0.1], abs=1e-4)


def test_the_right_choices_on_the_shots_are_right():
    assert figures("collapse", 1)[0] > 0.9
    found, proved = figures("search", 1)
    assert proved - found < 2e-4
    found, proved = figures("search", 2)
    assert proved - found > 0.1
    textbook, optimal, _ = figures("mcdiarmid", 3)
    assert textbook > optimal > 0.1
    assert "Only A54 and A67," in filled_in(LESSONS["next-shot"].steps[0]).answer
    before, after = bounds("next-shot", 1)
    assert after > before + 0.005
    now, predicted = figures("next-shot", 2)
    assert now > predicted
    assert (example("sphir-service").problem.values <= 8).sum() == 3
    alone, with_service, with_directions = figures("decision", 4)
    assert alone == 1 > with_service > 0.8 > 0.025 > with_directions > 0.01


def test_a_few_made_up_shots_settle_the_decision():
    study = example("sphir-service")
    truth = Fitted.through(study.problem)
    *_, settled = studies = list(planner_shots(study, truth, 12))
    assert len(studies) <= 6
    assert bound(settled.problem).proved <= 0.01
    assert settled.row_ids[32:34] == ("made up 1", "made up 2")
    # A shot where the study is sure to pass already buys nothing.
    wasted = with_shot(study, truth, np.array([0.062, 15, 2750]))
    assert bound(wasted.problem).proved > 0.018


def test_the_maps_shade_what_the_bound_counts():
    problem = example("sphir-service").problem
    found = service_map(problem, (0.062, 0.125))
    shaded = ((found.depths[:, found.worst_row] >= 0) @ found.profile).mean() / found.profile.sum()
    assert shaded == pytest.approx(bound(problem).proved, abs=5e-4)
    assert plates(problem, (2300, 3200), first_new=32).count("worst angle") == 2


@pytest.mark.parametrize(
    ("start", "goal", "reader", "near", "same_effect"),
    [
        ("points=0.375:0.15", "points=0.375:0.35", "points=0.39:0.33", True, False),
        ("points=0.375:0.15", "points=0.375:0.35", "points=0.375:0.2", False, False),
        ("points=0.2:0.19", "points=0.2:0.21", "points=0.2:0.19", False, False),
        ("points=0.2:0.19", "points=0.2:0.21", "points=0.2:0.15", False, False),
        ("points=0.2:0.19", "points=0.2:0.21", "points=0.21:0.26", True, False),
        ("points=0.375:0.25", "points=0.375:0.7", "points=0.5:1.1", False, True),
        ("points=0.375:0.125", "points=0.375:0.125,0.2:0.1", "points=0.375:0.125,0.05:-0.1", False, True),
        ("points=0.375:0.125", "points=0.375:0.125,0.2:0.1", "points=0.375:0.125,0.8:0.4", False, False),
        ("L=8&m=-1", "L=1&m=-1", "L=0.8&m=-1", True, False),
        ("L=8&m=-1", "L=1&m=-1", "L=4&m=-1", False, False),
        ("m=0.5", "m=0.95", "m=0.88", False, True),
        ("", "never_falls=1", "never_falls=1", True, True),
        ("", "never_falls=1", "selected=1", False, False),
    ],
)
def test_a_move_counts_when_it_is_near_or_does_the_same(start, goal, reader, near, same_effect):
    sketches = [sketch_from(links.Link(query)) for query in (reader, start, goal)]
    assert (is_near(*sketches), has_same_effect(*sketches)) == (near, same_effect)
