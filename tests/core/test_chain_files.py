"""Chains in study files: reading, saving, what an upload may name, and what reaches the verdict."""

from dataclasses import replace
from pathlib import Path

import pytest

from louq_core import BadInput, Problem, bound, load_study
from louq_core.analysis.verdict import other_bounds
from louq_core.bounds.response.band import Band
from louq_core.files import chain_file
from louq_core.files.study_file import example, open_study, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.study.cautions import cautions
from louq_core.study.chain import holding_range, links_of, sources, with_link_changed
from louq_core.study.notes import NoteKind
from louq_core.study.origins import FitRecord

UNIFORM = '{ distribution = "uniform" }'


def text_of(*services, under="", title="t", rows="[[0, 0]]", more=""):
    """A study whose response is its first input. It has one input for each of `services`."""
    inputs = "".join(
        f'[[{under}inputs]]\nname = "{title}{n}"\nrange = [0, 1]\nslopes = [{int(n == 0)}, {int(n == 0)}]\n'
        f"service = {service}\n"
        for n, service in enumerate(services)
    )
    rows = rows if len(services) == 1 else str([[0] * (len(services) + 1)])
    head = f"[{under[:-1]}]\n" if under else ""
    return (
        f'{head}format = 2\ntitle = "{title}"\n{inputs}[{under}output]\nname = "y"\n[{under}question]\n'
        f"threshold = 0.25\n{more}\n[{under}data]\ncolumns = {[*(f'{title}{n}' for n in range(len(services))), 'y']}\n"
        f"rows = {rows}\n"
    )


def from_(name):
    return f'{{ from = "{name}" }}'


def write(folder, **files):
    for name, text in files.items():
        path = folder / f"{name.replace('_', '/')}.toml"
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    return folder / f"{next(iter(files))}.toml"


def test_each_path_starts_at_its_own_file_and_the_chain_is_saved_as_one(tmp_path):
    last = write(
        tmp_path,
        last=text_of(from_("sub/middle.toml"), from_("sub/first.toml"), title="c"),
        sub_middle=text_of(from_("first.toml"), title="b"),
        sub_first=text_of(UNIFORM, title="a"),
    )
    study, _ = open_study(last)
    assert [(link.path, link.study.title) for link in links_of(study)] == [((0,), "b"), ((0, 0), "a"), ((1,), "a")]
    saved = study_bytes(study)
    assert saved.count(b'title = "a"') == 1
    assert b".toml" not in saved
    assert parse_study(saved, None)[0] == study


def test_a_saved_chain_keeps_opening():
    study, notes = open_study(Path(__file__).with_name("saved") / "chain.toml")
    assert notes == []
    assert sources(study)[0].fit.slopes == {"a0": 1.0}
    assert bound(study.problem, gap=1e-3).proved == pytest.approx(0.25, abs=1e-3)


def test_a_loaded_study_serves_as_an_input(tmp_path):
    first = load_study(write(tmp_path, first=text_of(UNIFORM)))
    problem = Problem([0], [0], ranges=[0, 1], slopes=[1, 1], threshold=0.5, service=first)
    assert bound(problem, gap=1e-3).proved == pytest.approx(0.5, abs=1e-3)
    with pytest.raises(BadInput, match="give the problem or the study itself"):
        problem.replace(service={"from": "first.toml"})


def test_a_circle_is_refused_by_name(tmp_path):
    path = write(tmp_path, a=text_of(from_("b.toml")), b=text_of(from_("c.toml")), c=text_of(from_("./b.toml")))
    with pytest.raises(BadInput, match=r'^The chain runs in a circle: "b.toml" .* "c.toml", .* "./b.toml"'):
        open_study(path)
    with pytest.raises(BadInput, match='circle: "own" takes an input from "own"'):
        parse_study((text_of(from_("own")) + text_of(from_("own"), under="upstream.own.")).encode(), None)


def test_depth_is_limited(tmp_path):
    files = {f"s{n}": text_of(from_(f"s{n + 1}.toml")) for n in range(5)}
    write(tmp_path, **files, s5=text_of(UNIFORM))
    assert len(list(links_of(open_study(tmp_path / "s1.toml")[0]))) == 4
    with pytest.raises(BadInput, match="limit of 5 studies"):
        open_study(tmp_path / "s0.toml")


@pytest.mark.parametrize("how", ["from", "data", "log"])
def test_an_upload_reads_no_path_at_any_depth(tmp_path, monkeypatch, how):
    other = write(tmp_path, other=text_of(UNIFORM)).as_posix()
    inner = text_of(from_(other) if how == "from" else UNIFORM, under="upstream.b.")
    if how == "data":
        inner = inner.partition("columns")[0] + f'file = "{other}"\n'
    if how == "log":
        inner += f'[upstream.b.service]\nfile = "{other}"\n'
    content = (text_of(from_("a")) + text_of(from_("b"), under="upstream.a.") + inner).encode()
    monkeypatch.setattr(Path, "read_bytes", None)
    monkeypatch.setattr(chain_file, "read_file", None)
    with pytest.raises(BadInput, match=r"In a, .* In b, .* an uploaded study may not read files"):
        parse_study(content, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (text_of("{ from = 3 }"), "takes the name of a study in quotes"),
        (text_of('{ from = "a", mean = 1 }'), "and no other key"),
        (text_of(from_("missing.toml")), "There is no file"),
        (text_of(UNIFORM) + text_of(UNIFORM, under="upstream.spare."), r"No input comes from \[upstream.spare\]"),
        ("upstream = 1\n" + text_of(UNIFORM), "must hold whole studies"),
        (text_of(from_("a")) + "[upstream.a]\nformat = 2\n", 'In a, which t0 comes from: "inputs" is missing'),
    ],
)
def test_a_bad_link_is_named(tmp_path, text, message):
    with pytest.raises(BadInput, match=message):
        parse_study(text.encode(), tmp_path)


def test_the_upstream_warnings_reach_the_verdict():
    normal = '{ distribution = "normal", mean = 0.5, sd = 0.3 }'
    first = text_of(normal, under="upstream.a.", title="a", rows='[[0, 0], [0.5, "n/a"]]')
    study, notes = parse_study((text_of(from_("a")) + first).encode(), None)
    assert [note.message[:24] for note in notes] == ["In a: Row 2 is left out:"]
    source = sources(study)[0]
    fitted = replace(source, title="first", fit=FitRecord({"a0": 1.0})).with_output(unit="kN")
    study = with_link_changed(study, source, fitted).with_input(0, unit="N", range=(0.1, 1.0))
    found = {note.kind: note.message for note in cautions(study, bound(study.problem, gap=0.01))}
    for kind in (NoteKind.ROWS_WITHOUT_NUMBER, NoteKind.ASSUMPTIONS_FITTED, NoteKind.CUT_OFF_MATTERS):
        assert found[kind].startswith("In “first”: ")
    assert "gives it in kN" in found[NoteKind.UNITS_DISAGREE]
    # (Φ(−4/3) − Φ(−5/3)) / (1 − 2 Φ(−5/3)) = 0.04801
    assert found[NoteKind.OUTSIDE_RANGE].startswith("In up to 4.81% of runs, “first” may take t0 outside its range")


def test_no_other_bound_leaves_out_what_leaves_the_range():
    first = Problem([0], [0], ranges=[0, 1], slopes=[1, 1], threshold=0, service={"distribution": "uniform"})
    problem = Problem([0.5], [9], ranges=[0.5, 1], lipschitz=1, threshold=0, mean_at_least=9, service=first)
    assert min(other.probability for other in other_bounds(problem, None)) >= 0.5


def test_a_wider_range_is_offered_only_if_it_holds_the_whole_band():
    part = example("brake").inputs[0]  # from 90 to 700
    leaves = Band().with_bracket("below", 80, 0.1, 0.1).with_bracket("above", 750, 0.1, 0.1)
    half_known = leaves.with_bracket("below", 61.27, 0, 0)
    assert holding_range(part, Band()) is holding_range(part, half_known) is None
    assert holding_range(part, half_known.with_bracket("above", 800.1, 0, 0)) == (61.2, 801)


def test_an_edit_reaches_every_use_of_a_link_and_no_other():
    chain = example("brake")
    source = sources(chain)[0]
    assert with_link_changed(chain, example("bond"), source) is chain
    assert sources(with_link_changed(chain, source, source.with_output(tolerance=5.0)))[0].output.tolerance == 5
