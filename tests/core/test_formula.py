"""Reading a formula, and what is said of one that cannot be used."""

import math
import pickle

import numpy as np
import pytest

from louq_core import BadInput, Problem
from louq_core.errors import FormulaError
from louq_core.knowledge.formula.parser import DEEPEST, LONGEST, parse, written_name
from tests.core.formulas import NAMES, generated


def with_formula(text, ranges=((0, 1), (0, 1)), names=NAMES, **more):
    return Problem(ranges=ranges, names=names, threshold=0, model={"formula": text, "error": 0}, **more)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + x * y - 4 / 2", 5),
        ("x - y - 1", -2),
        ("12 / x / y", 2),
        ("-x^2", -4),
        ("x^y^2", 512),
        ("x ** -1", 0.5),
        ("(-x)^3 + --y", -5),
        ("2 × x − y ÷ 3", 3),
        (".5e1 + 1. + 1E-1", 6.1),
        ("max(1, x, y) + min(x, y)", 5),
        ("log(e) + ln(1) + log10(100) + cos(pi)", 2),
        ("x\n* y", 6),
        ("7", 7),
        ("y + 0 * (y + x)", 3),
    ],
)
def test_signs_bind_as_in_mathematics(text, value):
    assert parse(text, NAMES).at([2, 3]) == pytest.approx(value)


def test_any_name_can_be_written():
    names = ("load (kN)", "a`b", "e", "θ_1", "min", "2nd", "m²")
    text = " + ".join(f"{n + 1} * {written_name(name)}" for n, name in enumerate(names))
    assert parse(f"{text} + min(min, 9)", names).at(np.ones(7)) == 29


@pytest.mark.parametrize(
    ("text", "place", "says"),
    [
        ("2 * spede", "spede", "is not an input. Did you mean speed?"),
        ("1 + load", "load", "Did you mean `load (kN)`?"),
        ("load (kN) * 2", "load", "Did you mean `load (kN)`?"),
        ("sqr(speed)", "sqr", "is not a function. Did you mean sqrt?"),
        ("2 speed", "speed", "needs a sign before it"),
        ("speed(1 + 2)", "(", "needs a sign before it"),
        ("1 + (speed", "(", "is never closed"),
        ("speed) + 1", ")", "closes no bracket"),
        ("speed * * 2", "*", "stands where a number"),
        ("speed + ", "+", "needs a number"),
        ("0,5 * speed", ",", "Write decimals with a point"),
        ("max(speed)", "max(speed)", "max takes two numbers or more"),
        ("exp(speed, 2)", "exp(speed, 2)", "exp takes one number"),
        ("exp + 1", "exp", "needs brackets"),
        ("speed = 2", "=", "only the right-hand side"),
        ("speed²", "²", "Write a power as x^2"),
        ("`load (kN) + 1", "`", "must close with one"),
        ("1e999999999999999999999", "1e999999999999999999999", "too large or too small"),
        ("__import__('os')", "__import__", "is not a function"),
        ("speed.real", ".", "cannot stand in a formula"),
    ],
)
def test_a_fault_in_the_text_is_pointed_at(text, place, says):
    with pytest.raises(FormulaError) as caught:
        parse(text, ("speed", "load (kN)"))
    error = pickle.loads(pickle.dumps(caught.value))
    assert text[error.start : error.end] == place
    assert f"at character {error.start + 1} " in str(error)
    assert says in str(error)


def test_length_and_depth_have_stated_limits():
    assert parse("+".join("x" * (LONGEST // 2)), NAMES).at([1, 0]) == LONGEST // 2
    assert parse("abs(" * DEEPEST + "x" + ")" * DEEPEST, NAMES).at([-1, 0]) == 1
    for text, says in [("x" + " " * LONGEST, "the limit is 2,000"), (" ", "is empty")]:
        with pytest.raises(FormulaError, match=says):
            parse(text, NAMES)
    for text in ("(" * 900 + "x" + ")" * 900, "-" * 1900 + "x", "x^" * 900 + "x", "abs(" * 41 + "x" + ")" * 41):
        with pytest.raises(FormulaError, match="more than 40 deep"):
            parse(text, NAMES)


@pytest.mark.parametrize(
    ("text", "place", "says"),
    [
        ("1 + y / x", "y / x", "divides by zero inside the ranges, where x = 0, y = 0."),
        ("1 / (x - 0.3)^2", "1 / (x - 0.3)^2", "divides by zero inside the ranges, where x = 0.3."),
        ("2 + 1 / (x - y - 0.123)", "1 / (x - y - 0.123)", "divides by zero"),
        ("y * sqrt(0.9 - x)", "sqrt(0.9 - x)", "takes a root of a negative number inside the ranges, where x = 1."),
        ("sqrt((x - 0.31)^2 - 1e-9)", "sqrt((x - 0.31)^2 - 1e-9)", "takes a root of a negative number"),
        ("exp(log(x))", "log(x)", "takes the logarithm of 0"),
        ("(x - 0.5)^0.6", "(x - 0.5)^0.6", "raises a negative number"),
        ("x^-0.5", "x^-0.5", "raises zero to a negative power"),
        ("x^-2", "x^-2", "raises zero to a negative power"),
        ("asin(x + y)", "asin(x + y)", "needs a number from −1 to 1"),
        ("tan(2 * x)", "tan(2 * x)", "tangent of a right angle inside the ranges, where x = 0.785398."),
        ("exp(1000 * x)", "exp(1000 * x)", "grows beyond"),
        ("x + 1 / 0", "1 / 0", "divides by zero."),
    ],
)
def test_a_setting_with_no_value_is_named(text, place, says):
    with pytest.raises(FormulaError) as caught:
        with_formula(text)
    assert text[caught.value.start : caught.value.end] == place
    assert says in str(caught.value)


@pytest.mark.parametrize(
    ("text", "at_one"),
    [
        ("sqrt(x*x - 2*x + 2)", 1),
        ("sqrt(1 - x^2)", 0),
        ("sqrt(x*x - 2*x + 1)", 0),
        ("1 / (x*x - x + 0.26)", 1 / 0.26),
        ("acos(x) + log(1 + x - x^2)", 0),
        ("1 / (1 + exp(1000 * x))", 0),
    ],
)
def test_an_interval_that_is_too_wide_refuses_nothing(text, at_one):
    assert with_formula(text).formula.at([1, 0]) == pytest.approx(at_one)


def test_a_row_outside_the_ranges_needs_a_value_too():
    with pytest.raises(FormulaError, match="root of a negative number at observation B, where x = -1"):
        with_formula("sqrt(x)", points=[[1, 0], [-1, 0]], values=[1, 1], ids="AB")


@pytest.mark.parametrize(
    ("model", "says"),
    [
        ("x1", "given by its keys"),
        ({"formula": math.sqrt}, "must be text"),
        ({"error": 1}, '"formula" is missing'),
        ({"formula": "x1", "eror": 1}, 'Did you mean "error"'),
        ({"formula": "x1", "error": -1}, "0 or more"),
        ({"formula": "x1", "error": math.nan}, "holds nan"),
        ({"formula": "x1", "error": "1"}, "must be a number"),
        ({"formula": "x1", "slopes_of": "model"}, '"response" or "difference"'),
    ],
)
def test_a_models_keys_are_checked(model, says):
    with pytest.raises(BadInput, match=says):
        Problem(ranges=[0, 1], threshold=0, model=model)


def test_a_damaged_formula_is_read_or_refused_with_its_place():
    rng, outcomes = np.random.default_rng(0), set()
    pieces = [*"()^*/+-,.` e0x\n\0²٣𝑥", "", "1e", "max(", "**", "\ud800"]
    for _ in range(1500):
        text = generated(rng, 3)[0]
        for _ in range(rng.integers(1, 4)):
            at = int(rng.integers(len(text) + 1))
            text = text[:at] + pieces[rng.integers(len(pieces))] + text[at + int(rng.integers(3)) :]
        try:
            limits = parse(text, NAMES).over(np.zeros(2), np.ones(2))
        except FormulaError as error:
            assert 0 <= error.start <= error.end <= len(text)
            assert "\n" not in str(error)
            outcomes.add("refused")
        else:
            assert limits.low <= limits.high
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
