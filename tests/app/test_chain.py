"""Chains on the page: opening a link and coming back, the form, links, and words."""

import pytest

from louq_app.present import words
from louq_app.web import links
from louq_app.web.state.forms import Drafts
from louq_app.web.state.service_form import service_form
from louq_app.web.state.study import StudyStore
from louq_app.web.state.study_link import study_from
from louq_core.errors import BadInput
from louq_core.files.study_file import example
from louq_core.study.chain import Linked, sources


def store_of(study):
    store = StudyStore(example("sphir"), None)
    store.change(study)
    return store


def test_a_links_edits_are_kept_and_are_one_step_to_undo():
    store = store_of(example("brake"))
    store.open_link((0,))
    assert (store.value.output.name, store.can_undo) == ("temperature", False)
    store.change(store.value.with_output(tolerance=5.0))
    store.change(store.value.with_output(error=2.0))
    assert store.own is store.whole
    store.open_link(())
    assert (sources(store.value)[0].output.tolerance, sources(store.value)[0].output.error) == (5, 2)
    store.undo()
    assert store.value is example("brake")
    store.undo()
    assert store.value is example("sphir")


def test_an_edit_inside_a_link_cannot_make_the_chain_too_deep():
    deep = example("bond")
    for _ in range(3):
        deep = example("bond").with_input(0, service=Linked(deep))
    store = store_of(example("brake"))
    store.open_link((0,))
    with pytest.raises(BadInput, match="limit of 5 studies"):
        store.change(store.value.with_input(0, service=Linked(deep)))
    assert store.whole is example("brake")


def test_a_link_carries_a_bundled_source_and_says_that_it_lacks_any_other():
    study = example("bond").with_input(0, service=Linked(example("brake")))
    values = store_of(study).link_values()
    assert (values["temperature.service"], values["lacks"]) == ("from:brake", None)
    assert study_from(links.Link(links.query(values)), example("sphir")) == study

    store = store_of(example("brake"))
    assert store.link_values() == {"study": "brake", "lacks": None}
    store.open_link((0,))
    store.change(store.value.with_output(tolerance=5.0))
    assert store.link_values() == {"study": "brake", "temperature.service": "none", "lacks": "chain"}


def test_a_link_names_no_path():
    link = links.Link("study=bond&time.service=from:../brake.toml")
    assert study_from(link, example("sphir")) == example("bond")
    assert "only from a bundled example" in link.faults[0]


def test_the_form_waits_for_a_study():
    drafts, study = Drafts(), example("bond")

    def form_of(study):
        return service_form(0, study)

    assert drafts.enter("form", form_of, study, "kind", "study") is study
    assert "Choose an example" in drafts.fault("form", form_of(study))
    assert sources(drafts.enter("form", form_of, study, "study.name", "sphir")) == {0: example("sphir")}


def test_the_assumptions_name_the_matches_and_those_upstream():
    study = example("brake").with_input(1, service=Linked(sources(example("brake"))[0]))
    lines = words.assumptions(study)
    shared = "Matched by name, temperature and humidity share speed and mass, so they may depend on each other"
    assert shared in lines
    assert words.independence(study) == f"{shared}."
    assert lines.count("In “Disc heating (illustrative)”, from 21 observations:") == 1
    assert "– mass in service: uniform over its range" in lines
