import re

import pytest

from louq_app.web.lessons import filled_in, parse_lesson, read_lessons
from louq_core import BadInput
from louq_core.resources import ASSETS

LESSONS, FAULTS = read_lessons([ASSETS / "lessons"])


def figures(lesson, step):
    return [
        float(number) for number in re.findall(r"\b[01]\.\d{4}\b", " ".join(filled_in(LESSONS[lesson].steps[step - 1])))
    ]


def test_every_step_asks_a_question_and_has_its_figures_computed():
    assert (len(LESSONS), FAULTS) == (8, [])
    for step in (step for lesson in LESSONS.values() for step in lesson.steps):
        assert all(step.texts)
        assert not re.search(r"\d\.\d{3}", re.sub(r"\{.*?\}", "", " ".join(step.texts)))
        assert "{" not in "".join(filled_in(step))


def test_the_prose_agrees_with_its_figures():
    assert figures("one-point", 2) == [0]
    assert figures("one-point", 3)[1] > 0
    assert figures("seesaw", 1) == [1]
    low, high = figures("jumps", 1)
    assert low < high
    before, after = figures("jumps", 2)
    assert before > after + 0.1
    assert figures("jumps", 3) == [pytest.approx(0.5, abs=0.01), 0]
    before, after = figures("silent-points", 3)
    assert before > after > 0
    independent, dependent = figures("collapse", 3)
    assert independent < dependent
    found, proved = figures("search", 1)
    assert proved - found < 2e-4
    found, proved = figures("search", 2)
    assert proved - found > 0.01


def test_a_step_inherits_the_link_and_figures_can_change_it():
    first, second = parse_lesson(
        "# T\n## A\nlink: http://host/?points=0.125:0.25\nshow: cones, L\n{bound}\n## B\n{bound with m=0.25}"
    ).steps
    assert (filled_in(first)[0], filled_in(second)[0], second.show) == ("0.2000", "0.6000", ("cones", "L"))


def test_with_no_shot_to_propose_the_next_bound_is_the_present_one():
    # Nothing can fail, so no shot is needed.
    (step,) = parse_lesson("# T\n## A\nlink: points=0.375:0.875\n{next_shot}|{next_bound}").steps
    assert filled_in(step).body == "|0.0000"


def test_mistakes_in_a_lesson_are_named(tmp_path):
    (tmp_path / "notes.md").write_text("no headings")
    assert "notes.md" in read_lessons([tmp_path])[1][0]
    with pytest.raises(BadInput, match='Did you mean "bound"'):
        filled_in(parse_lesson("# T\n## A\n{bond}").steps[0])
