"""The format of lessons. test_course.py checks the ones that come with louq."""

from pathlib import Path

import pytest

from louq_app.present.quantities import QUANTITIES
from louq_app.web.lessons import Setup, check_names, filled_in, needs_work, parse_lesson, read_lessons, unfilled
from louq_core import BadInput

GUIDED = """# T
## A
link: points=0.125:0.25
show: cones
layers: points, band
bar: Before = {bound}
then link: m=0.25
then show: landscape
then layers: headline
then bar: After = {bound with m=0.25}

The mean is {mean}.

Predict: Which?
- [ ] It stays {bound}
- [x] It rises
Lower the mean.
Answer: So it does.

## B
"""


def only_step(text):
    (step,) = parse_lesson(f"# T\n## A\n{text}").steps
    return step


def test_a_step_inherits_the_link_and_figures_can_change_it():
    first, second = parse_lesson(
        "# T\n## A\nlink: http://host/?points=0.125:0.25\nshow: cones, L\n{bound}\n## B\n{bound with m=0.25}"
    ).steps
    assert (filled_in(first).body, filled_in(second).body, second.before.show) == ("0.2000", "0.6000", ("cones", "L"))


def test_a_guided_step_has_choices_a_task_and_a_setup_for_after_the_answer():
    step, following = parse_lesson(GUIDED).steps
    assert step.before == Setup("points=0.125:0.25", ("cones",), ("points", "band"), 1)
    assert step.after == Setup("points=0.125:0.25&m=0.25", ("cones", "landscape"), ("points", "band", "headline"), 2)
    assert step.right == 1
    assert filled_in(step) == (
        "The mean is 0.5.",
        "Which?",
        "So it does.",
        "Lower the mean.",
        ("It stays 0.2000", "It rises"),
        ("Before = 0.2000", "After = 0.6000"),
    )
    assert following.before == following.after == Setup("points=0.125:0.25", ("cones",), ("points", "band"))


def test_what_takes_no_work_is_there_at_once():
    step, following = parse_lesson(GUIDED).steps
    assert (unfilled(step).body, unfilled(step).choices[0]) == ("The mean is 0.5.", "It stays …")
    assert (needs_work(step), needs_work(following)) == (True, False)


def test_a_file_in_the_released_format_reads_as_it_did():
    lessons, faults = read_lessons([Path(__file__).parent])
    assert faults == []
    first, second, third, fourth = steps = lessons["released_lesson"].steps
    assert all(step.before == step.after and step.before.layers is None and step.right is None for step in steps)
    assert filled_in(first)[:3] == (
        "With a slope of 1, the bound is 0.0000.\nlayers: this is prose, and so is the next line.\nbar: none.",
        "What if the slope could be 2?\n- [ ] an unmarked box is only text",
        # The failing weight lies at 0, and the peak of 1.95 at 1: 1 − 0.5 / 1.95.
        "The bound becomes 0.7436.",
    )
    assert (second.before.link, len(second.before.show)) == ("page=explore&points=0.375:0.7", 6)
    assert second.texts.body == "Layers: prose again."
    assert filled_in(third)[:3] == ("There are 32 shots.", "", "The mean is 11.")
    assert fourth.before == Setup("page=plan&tab=rig")


def test_with_no_shot_to_propose_the_next_bound_is_the_present_one():
    # Nothing can fail, so no shot is needed.
    assert filled_in(only_step("link: points=0.375:0.875\n{next_shot}|{next_bound}")).body == "|0.0000"


@pytest.mark.parametrize("name", QUANTITIES)
def test_with_no_mean_a_quantity_is_given_or_says_that_it_needs_one(name):
    step = only_step(f"link: page=study&study=bond&mean=none\n{{{name}}}")
    if name in ("mean", "search"):
        with pytest.raises(BadInput, match="mean"):
            filled_in(step)
    else:
        assert filled_in(step).body not in ("", "None", "nan")


def test_mistakes_in_a_lesson_are_named(tmp_path):
    (tmp_path / "notes.md").write_text("no headings")
    assert "notes.md" in read_lessons([tmp_path])[1][0]
    with pytest.raises(BadInput, match='Did you mean "bound"'):
        filled_in(only_step("{bond}"))
    with pytest.raises(BadInput, match='"A" marks 2 choices'):
        only_step("Predict: Which?\n- [x] One\n- [x] Other")
    with pytest.raises(BadInput, match=r'layer "pints"\. Choose among points'):
        check_names(only_step("then layers: pints\nlayers:").after, [], ["points"])
