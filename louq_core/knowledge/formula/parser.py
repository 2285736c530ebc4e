"""Reading a formula's text into steps. Powers bind most tightly, and to the right: -x^2^3 is -(x^(2^3))."""

import difflib
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from louq_core.errors import FormulaError
from louq_core.knowledge.formula.operations import FUNCTIONS
from louq_core.knowledge.formula.program import Call, Formula, Number, Setting, Step

LONGEST, DEEPEST = 2000, 40
_CONSTANTS = {"pi": math.pi, "π": math.pi, "e": math.e}
# A number other than 0 has a size between these. Its exponent has at most so many digits.
_SMALLEST, _LARGEST, _EXPONENT_DIGITS = Decimal("1e-100"), Decimal("1e100"), 4
# Past this size, a whole number and the one before it may be the same float.
_LARGEST_WHOLE_POWER = 2**52
_LONGEST_QUOTE = 40

_PLAIN_NAME = r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<name>{_PLAIN_NAME})|`(?P<quoted>(?:[^`]|``)*)`|(?P<sign>\*\*|[-+*/^(),−×·÷])|(?P<other>\S)"
)
_SAME_SIGN = {"**": "^", "−": "-", "×": "*", "·": "*", "÷": "/"}
_HINTS = {
    "`": "A name that opens with ` must close with one.",
    "=": "Give only the right-hand side, with no = sign.",
    **dict.fromkeys("[]{}", "Use round brackets."),
    **dict.fromkeys("\"'", "Put a name with spaces or signs between backticks, as in `load (kN)`."),
    **dict.fromkeys("²³", "Write a power as x^2."),
    **dict.fromkeys("<>?", "A formula has no conditions, but min, max and abs can join two parts."),
}


def written_name(name: str) -> str:
    """An input's name as a formula must spell it."""
    return name if re.fullmatch(_PLAIN_NAME, name) else "`" + name.replace("`", "``") + "`"


@lru_cache(maxsize=32)
def parse(text: str, names: tuple[str, ...]) -> Formula:
    """The formula in inputs with these `names`. Raises `FormulaError`."""
    if len(text) > LONGEST:
        message = f"The formula has {len(text):,} characters, and the limit is {LONGEST:,}. Shorten it."
        raise FormulaError(message, start=LONGEST, end=len(text))
    if not text.strip():
        raise FormulaError(f"The formula is empty. Write it in the inputs' names: {_listed(names)}.")
    return Formula(text, names, _Parser(text, names).steps())


def fault_at(text: str, start: int, end: int, fault: str) -> FormulaError:
    """`fault` ends a sentence whose subject is that part of the formula."""
    part = " ".join(text[start:end].split())
    if len(part) > _LONGEST_QUOTE:
        part = part[: _LONGEST_QUOTE - 1] + "…"
    return FormulaError(f'In the formula, "{part}" at character {start + 1} {fault}', start=start, end=end)


def _listed(names: tuple[str, ...]) -> str:
    return ", ".join(written_name(name[:_LONGEST_QUOTE]) for name in names)


class _Token(NamedTuple):
    kind: Literal["number", "name", "quoted", "sign", "end"]
    text: str
    start: int
    end: int


class _Part(NamedTuple):
    """A stretch of the text, and the position of the step that gives its value."""

    step: int
    start: int
    end: int


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        if match["number"] is not None:
            yield _Token("number", match[0], *match.span())
        elif match["name"] is not None:
            yield _Token("name", match[0], *match.span())
        elif match["quoted"] is not None:
            yield _Token("quoted", match["quoted"].replace("``", "`"), *match.span())
        elif match["sign"] is not None:
            yield _Token("sign", _SAME_SIGN.get(match[0], match[0]), *match.span())
        else:
            hint = _HINTS.get(match[0], "It may hold numbers, names, + - * / ^, brackets and functions.")
            raise fault_at(text, *match.span(), f"cannot stand in a formula. {hint}")
    yield _Token("end", "", len(text), len(text))


class _Parser:
    """Recursive descent. Equal parts share one step, so x * x is known to be a square."""

    def __init__(self, text: str, names: tuple[str, ...]) -> None:
        self._text, self._names = text, names
        self._tokens = _tokens(text)
        self._next = next(self._tokens)
        self._steps: list[Step] = []
        self._positions: dict[Step, int] = {}
        self._depth = 0

    def steps(self) -> tuple[Step, ...]:
        whole = self._sum()
        if self._next.kind != "end":
            raise self._misplaced()
        return tuple(self._steps[: whole.step + 1])

    def _sum(self) -> _Part:
        part = self._product()
        while self._is_next("+", "-"):
            part = self._joined(self._take().text, part, self._product())
        return part

    def _product(self) -> _Part:
        part = self._signed()
        while self._is_next("*", "/"):
            part = self._joined(self._take().text, part, self._signed())
        return part

    def _signed(self) -> _Part:
        """Every bracket, sign and power passes through here, so this is where depth is counted."""
        if self._depth > DEEPEST:
            raise self._fault(self._next, f"is nested more than {DEEPEST} deep, which is the limit.")
        self._depth += 1
        if self._is_next("+", "-"):
            sign, part = self._take(), self._signed()
            part = self._negative(sign, part) if sign.text == "-" else part._replace(start=sign.start)
        else:
            part = self._atom()
            if self._is_next("^"):
                part = self._joined(self._take().text, part, self._signed())
        self._depth -= 1
        return part

    def _atom(self) -> _Part:
        token = self._next
        if token.kind == "end":
            end = len(self._text.rstrip())
            raise fault_at(self._text, end - 1, end, "needs a number, a name or a bracket after it.")
        if token.kind == "sign" and token.text != "(":
            raise self._fault(token, "stands where a number, a name or a bracket is needed.")
        self._take()
        if token.kind == "sign":
            return _Part(self._sum().step, token.start, self._closing(token).end)
        if token.kind == "number":
            return self._added(self._number(token), token.start, token.end)
        if token.kind == "name" and self._is_next("(") and (token.text in FUNCTIONS or token.text not in self._names):
            return self._call(token)
        return self._added(self._named(token), token.start, token.end)

    def _number(self, token: _Token) -> Number:
        exponent = token.text.lower().partition("e")[2].lstrip("+-0")
        typed = Decimal(token.text) if len(exponent) <= _EXPONENT_DIGITS else None
        if typed is None or (typed and not _SMALLEST <= typed <= _LARGEST):
            raise self._fault(token, f"is too large or too small. Keep numbers between {_SMALLEST:g} and {_LARGEST:g}.")
        value = float(typed)
        return Number(value, value, value) if Decimal(value) == typed else _near(value)

    def _named(self, token: _Token) -> Step:
        """An input's name comes before a constant's."""
        if self._names.count(token.text) > 1:
            raise self._fault(token, "is the name of more than one input. Give each input its own.")
        if token.text in self._names:
            return Setting(self._names.index(token.text))
        if token.kind == "name" and token.text in _CONSTANTS:
            return _near(_CONSTANTS[token.text])
        if token.kind == "name" and token.text in FUNCTIONS:
            raise self._fault(token, f"is a function, and needs brackets: {token.text}(…).")
        raise self._fault(token, f"is not an input.{self._nearest_input(token)} The inputs are {_listed(self._names)}.")

    def _nearest_input(self, token: _Token) -> str:
        """A name that starts with the word, as "load (kN)" does with "load"; or else one that is spelt like it."""
        word, by_folded = token.text.casefold(), {name[:LONGEST].casefold(): name for name in self._names}
        starting = [name for name in by_folded if re.match(rf"{re.escape(word)}\b", name)]
        nearest = starting or difflib.get_close_matches(word, by_folded, n=1, cutoff=0.5)
        return f" Did you mean {written_name(by_folded[nearest[0]])}?" if nearest else ""

    def _call(self, name: _Token) -> _Part:
        if name.text not in FUNCTIONS:
            raise self._unknown_function(name)
        opening, operands = self._take(), [self._sum()]
        while self._is_next(","):
            self._take()
            operands.append(self._sum())
        end = self._closing(opening).end
        takes_one = FUNCTIONS[name.text].operands == 1
        if takes_one != (len(operands) == 1):
            wanted = "one number" if takes_one else "two numbers or more"
            raise fault_at(self._text, name.start, end, f"is wrong: {name.text} takes {wanted}.")
        if takes_one:
            return self._added(Call(name.text, (operands[0].step,), name.start, end), name.start, end)
        part = operands[0]
        for operand in operands[1:]:
            part = self._added(Call(name.text, (part.step, operand.step), name.start, end), name.start, end)
        return part

    def _unknown_function(self, name: _Token) -> FormulaError:
        if name.text in _CONSTANTS:
            return self._misplaced()
        if spaced := [known for known in self._names if self._text.startswith(known, name.start)]:
            return self._fault(name, f"is not a function. Did you mean {written_name(max(spaced, key=len))}?")
        nearest = difflib.get_close_matches(name.text.casefold(), FUNCTIONS, n=1)
        hint = f" Did you mean {nearest[0]}?" if nearest else ""
        return self._fault(name, f"is not a function.{hint} The functions are {', '.join(FUNCTIONS)}.")

    def _negative(self, sign: _Token, part: _Part) -> _Part:
        step = self._steps[part.step]
        if isinstance(step, Number):
            return self._added(Number(-step.value, -step.high, -step.low), sign.start, part.end)
        return self._added(Call("negative", (part.step,), sign.start, part.end), sign.start, part.end)

    def _joined(self, sign: str, left: _Part, right: _Part) -> _Part:
        operation, operands = sign, [left.step, right.step]
        if sign == "*" and left.step == right.step:
            operation, operands = "square", [left.step]
        if sign == "^" and _is_whole(self._steps[right.step]):
            operation = "whole power"
        return self._added(Call(operation, tuple(operands), left.start, right.end), left.start, right.end)

    def _added(self, step: Step, start: int, end: int) -> _Part:
        if step not in self._positions:
            self._positions[step] = len(self._steps)
            self._steps.append(step)
        return _Part(self._positions[step], start, end)

    def _closing(self, opening: _Token) -> _Token:
        if self._is_next(")"):
            return self._take()
        raise self._fault(opening, "is never closed.") if self._next.kind == "end" else self._misplaced()

    def _misplaced(self) -> FormulaError:
        """For the next token, which follows a complete part."""
        if self._is_next(")"):
            return self._fault(self._next, "closes no bracket.")
        if self._is_next(","):
            return self._fault(self._next, "is outside a function's brackets. Write decimals with a point, as in 0.5.")
        return self._fault(self._next, "needs a sign before it, such as * for a product.")

    def _is_next(self, *signs: str) -> bool:
        return self._next.kind == "sign" and self._next.text in signs

    def _take(self) -> _Token:
        token, self._next = self._next, next(self._tokens)
        return token

    def _fault(self, token: _Token, fault: str) -> FormulaError:
        return fault_at(self._text, token.start, token.end, fault)


def _near(value: float) -> Number:
    """A number that was rounded to this float."""
    return Number(value, math.nextafter(value, -math.inf), math.nextafter(value, math.inf))


def _is_whole(step: Step) -> bool:
    is_exact = isinstance(step, Number) and step.low == step.high
    return isinstance(step, Number) and is_exact and step.value.is_integer() and abs(step.value) < _LARGEST_WHOLE_POWER
