"""Limits on correlations in the page's form, its remedies and its links."""

from pathlib import Path

import pytest

from louq_app.present import words
from louq_app.web.state.forms import Drafts, correlations_form
from louq_app.web.state.remedies import mended_studies
from louq_app.web.state.study_link import left_out
from louq_core import BadInput, bound
from louq_core.files.study_file import open_study
from louq_core.knowledge.service import Values

# Two fair coins, which fail if both are 0. With a correlation ρ that has a probability of (1 + ρ)/4.
COINS = open_study(str(Path(__file__).parents[1] / "core" / "saved" / "format-2-correlations.toml"))[0]


def typed(study, drafts, key, text):
    return drafts.enter("correlations", correlations_form, study, key, text)


@pytest.mark.parametrize(("text", "risk"), [("0.2", 0.3), ("-1", 0), ("", 0.5)])
def test_the_typed_limit_gives_the_closed_form(text, risk):
    study = typed(COINS, Drafts(), "greatest0-1", text)
    assert bound(study.problem, gap=1e-6).proved == pytest.approx(risk, abs=1e-5)
    assert left_out(COINS, study) == ["correlations"]


def test_limits_in_the_wrong_order_wait_until_they_are_mended():
    drafts = Drafts()
    assert typed(COINS, drafts, "least0-1", "0.2") == COINS
    study = typed(COINS, drafts, "greatest0-1", "0.4")
    assert "Correlations: a and b from 0.2 to 0.4" in words.assumptions(study)


def test_a_limit_that_is_out_of_reach_can_be_switched_off():
    # Beside a coin that is 0 once in ten, the correlation lies within ±1/3.
    study = COINS.with_input(0, service=Values((0.0, 1.0), (0.1, 0.9)))
    with pytest.raises(BadInput, match=r"from -0\.333 to 0\.333") as caught:
        bound(study.problem)
    mended = mended_studies(study, caught.value)["Switch off the correlations"]
    assert mended.correlations == COINS.correlations
    assert bound(mended.problem, gap=1e-6).proved == pytest.approx(0.1, abs=1e-5)
