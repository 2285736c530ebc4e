"""Generated formulas, each with the same function in mpmath."""

import operator

import mpmath as mp

NAMES = ("x", "y")
FUNCTIONS = {
    "abs": abs,
    "sqrt": mp.sqrt,
    "exp": mp.exp,
    "log": mp.log,
    "log10": mp.log10,
    "sin": mp.sin,
    "cos": mp.cos,
    "tan": mp.tan,
    "asin": mp.asin,
    "acos": mp.acos,
    "atan": mp.atan,
    "sinh": mp.sinh,
    "cosh": mp.cosh,
    "tanh": mp.tanh,
}
SIGNS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}
NUMBERS = ("0", "1", "2", "3", "0.1", "0.5", "1.7", "2.5e-1", "-1", "-2", "-0.3")


class NoValueError(Exception):
    pass


def real(function, *operands):
    try:
        value = function(*operands)
    except ZeroDivisionError:
        raise NoValueError from None
    if not isinstance(value, mp.mpf) or not abs(value) < 1e6:
        raise NoValueError
    return value


def generated(rng, depth):
    """A text in `NAMES`, and a function of two mpmath numbers that raises `NoValueError` where it has no value."""
    kind = rng.random()
    if depth == 0 and kind < 0.7:
        axis = int(rng.integers(2))
        return NAMES[axis], lambda point: point[axis]
    if depth == 0:
        number = str(rng.choice(NUMBERS))
        return f"({number})", lambda _: mp.mpf(number)
    (left, of_left), (right, of_right) = generated(rng, depth - 1), generated(rng, int(rng.integers(depth)))
    if kind < 0.4:
        name = str(rng.choice(list(FUNCTIONS)))
        return f"{name}({left})", lambda point: real(FUNCTIONS[name], of_left(point))
    if kind < 0.5:
        name, function = ("min", min) if kind < 0.45 else ("max", max)
        return f"{name}({left}, {right})", lambda point: function(of_left(point), of_right(point))
    sign = str(rng.choice(list(SIGNS)))

    def joined(point):
        first = of_left(point)
        if sign == "^" and first < 0 and right.strip("(-)") not in ("0", "1", "2", "3"):
            raise NoValueError
        return real(SIGNS[sign], first, of_right(point))

    return f"({left} {sign} {right})", joined
