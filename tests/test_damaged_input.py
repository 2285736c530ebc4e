"""Whatever the table reader, the study file and a link are given, the outcome is a result or a LouqError."""

import random
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode

import pytest

from louq_app.web.links import Link
from louq_app.web.state.study_link import changes_from, study_from
from louq_core.errors import LouqError
from louq_core.files.study_file import example, examples, parse_study
from louq_core.files.study_writer import study_bytes
from louq_core.files.tables.reader import read_table
from tests.core.workbooks import KINDS, parts_of, zipped

SAVED = Path(__file__).parent / "core" / "saved"
NUMBERS = [
    "0",
    "-1",
    "1",
    "2",
    "0.5",
    "1e308",
    "-1e308",
    "1e299",
    "1e-320",
    "99999999999999999999",
    "nan",
    "inf",
    "-inf",
]
CELLS = [
    *NUMBERS,
    "",
    "x",
    "y",
    "1,234",
    "<0,5",
    "≥ 900",
    "31 ± 2",
    "5%",
    "<1e999",
    '"',
    "²",
    "٣",
    "<٣",
    "(mm)",
    "Total",
]
TOML_VALUES = [*NUMBERS, '""', '"<0,5"', '"x"', "true", "[]", "[[]]", "[1, 0]", "[0, inf]", "{}", "2020-01-01"]
LINK_WORDS = [*NUMBERS, "", "none", "log", "above", "at_least", "normal", "mean", "sd", "values", "weights", "share"]
rounds = pytest.mark.parametrize("count", [60, pytest.param(2000, marks=pytest.mark.hunt)])


def damaged(content, chance):
    """With bytes flipped, cut off, dropped or doubled."""
    start = chance.randrange(len(content))
    end = start + chance.randrange(1, 40)
    flipped = bytearray(content)
    for _ in range(chance.choice([1, 3, 20])):
        flipped[chance.randrange(len(content))] ^= 1 << chance.randrange(8)
    cuts = [content[:start], content[:start] + content[end:], content[:end] + content[start:]]
    return chance.choice([*cuts, *[bytes(flipped)] * 4])


def with_value_replaced(content, pattern, values, chance):
    found = list(re.finditer(pattern, content))
    if not found:
        return content
    match = chance.choice(found)
    return content[: match.start()] + chance.choice(values).encode() + content[match.end() :]


def damaged_inside(content, chance):
    """A sound archive, of which one part is missing, damaged, or has an odd value."""
    parts = parts_of(content)
    name = chance.choice(sorted(parts))
    part = parts.pop(name)
    odd = with_value_replaced(part, rb'(?<==")[^"]*|(?<=>)[^<]+', CELLS, chance)
    return zipped(parts | chance.choice([{}, {name: damaged(part, chance)}, {name: odd}, {name: odd}]))


def check_table(content, plain):
    with suppress(LouqError):
        table = read_table(content, plain=plain).table
        assert all(len(row) == len(table.columns) for row in table.rows)
        for column in range(len(table.columns)):
            assert len(table.results(column).values) == len(table.lines)


@rounds
@pytest.mark.parametrize("kind", KINDS)
def test_damaged_workbooks(kind, count):
    content = KINDS[kind]()
    for seed in range(count):
        chance = random.Random(seed)
        damage = damaged if kind == "xls" else chance.choice([damaged, damaged_inside, damaged_inside])
        check_table(damage(content, chance), plain=seed % 4 == 0)


@rounds
def test_generated_and_damaged_text(count):
    for seed in range(count):
        chance = random.Random(seed)
        delimiter, width = chance.choice(",;\t| "), chance.randint(1, 5)
        lines = [delimiter.join(chance.choices(CELLS, k=width)) for _ in range(chance.randint(1, 8))]
        text = chance.choice(["\n", "\r\n", "\r"]).join([delimiter.join("abcde"[:width]), *lines])
        content = text.encode(chance.choice(["utf-8", "utf-16", "cp1252"]), "replace")
        check_table(content, plain=seed % 4 == 0)
        check_table(damaged(content, chance), plain=False)


@rounds
@pytest.mark.parametrize("name", ["format-1.toml", "format-2.toml"])
def test_damaged_study_files(name, count):
    content = (SAVED / name).read_bytes()
    for seed in range(count):
        chance = random.Random(seed)
        odd = with_value_replaced(content, rb'(?<== )\[.*\]|"[^"\n]*"|-?\b[0-9.]+\b', TOML_VALUES, chance)
        for changed in (odd, damaged(content, chance)):
            try:
                study, _ = parse_study(changed, None)
            except LouqError:
                continue
            assert parse_study(study_bytes(study), None)[0].table == study.table


@rounds
def test_generated_and_damaged_links(count):
    for seed in range(count):
        chance = random.Random(seed)
        name = chance.choice(sorted(examples()))
        study = example(name)
        keys = ["theta", "mean", "m", "T", "L", "independent", "acceptable", "off", "without", "fails"]
        keys += [f"{study.output.name}.{key}" for key in ("limits", "error")]
        keys += [
            f"{study.inputs[0].name}.{key}" for key in ("range", "slopes", "scale", "exponent", "error", "service")
        ]
        values = {"study": name}
        for key in chance.sample(keys, 4):
            words = chance.choices(LINK_WORDS, k=chance.choice([1, 1, 2, 3, 5]))
            values[key] = "".join(word + chance.choice("::,") for word in words)[:-1]
        query = urlencode(values)
        for text in (query, damaged(query.encode(), chance).decode("latin-1")):
            # A link never fails as a whole: each bad value is passed over.
            opened = study_from(Link(text), study)
            assert opened.table in [example(other).table for other in examples()]
            assert changes_from(opened, opened) == {}
