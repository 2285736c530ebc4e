"""What each of a table's columns is, and why: an input, the output, its error, the rows' names, or none of these."""

import re
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Literal

from louq_core.errors import BadInput
from louq_core.study import headings
from louq_core.study.cells import Cell, as_text, is_number
from louq_core.study.names import LONGEST_QUOTE, listing
from louq_core.study.parts import Filter
from louq_core.study.results import result_of
from louq_core.study.table import Table

Role = Literal["input", "output", "error", "name", "bookkeeping", "category", "unused"]

_ROWS_SAMPLED = 500
_FEWEST_MEASURED = 2  # an input and the output
_DISTINCT_PERCENT = 90  # a few rows may share a name
_MOST_CATEGORIES = 12
_FEWEST_SHUFFLED = 8  # a shorter column may hold each of 1 to n by chance
_SIGNS = {"<", ">", "<=", ">=", "≤", "≥"}
# Text that stands where a result should: a number with something about it, a verdict, or a blank in words.
_LIKE_A_RESULT = re.compile(
    r"(?:\W*|ca\.? ?|approx\.? ?|about )\d.*|pass(?:ed)?|fail(?:ed)?|n/?a|n\.?d\.?|nan|tbd|pending|#.*|\W+",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Roles:
    """Which columns are what, and which rows count."""

    inputs: tuple[str, ...]
    output: str
    id: str | None = None
    error: str | None = None
    filter: Filter = ()

    def of(self, column: str) -> Role | None:
        if column in self.inputs:
            return "input"
        others: dict[str | None, Role] = {self.id: "name", self.error: "error", self.output: "output"}
        return others.get(column)


NO_ROLES = Roles(inputs=(), output="")


@dataclass(frozen=True)
class Column:
    name: str
    role: Role
    reason: str
    doubtful: bool = False


def guess_roles(table: Table, chosen: Roles = NO_ROLES) -> Roles:
    """The `chosen` roles, and guesses for the rest. Stops with a question if the likely output is unusable."""
    columns = guess_columns(table, chosen)
    roles = roles_in(columns, chosen)
    if not chosen.output and roles.output:
        check_output(table, roles.output)
    if not roles.inputs or not roles.output:
        raise BadInput("The table needs at least two columns of numbers: an input and the output.")
    return roles


def roles_in(columns: list[Column], chosen: Roles = NO_ROLES) -> Roles:
    single = {column.role: column.name for column in columns}
    inputs = chosen.inputs or tuple(column.name for column in columns if column.role == "input")
    output, row_id = chosen.output or single.get("output", ""), chosen.id or single.get("name")
    return Roles(inputs, output, row_id, chosen.error or single.get("error"), chosen.filter)


def check_output(table: Table, name: str) -> None:
    cells = _filled(table, name)
    if not any(map(_is_result, cells)):
        fault = f'it holds text, such as "{as_text(cells[0])[:LONGEST_QUOTE]}"' if cells else "it has no values"
        raise BadInput(
            f'The output seems to be "{name}", but {fault}. Is it the output? If so, fill it with numbers. If not,'
            " choose the output: --response on the command line."
        )


def categories(table: Table, name: str) -> list[Cell]:
    return list(dict.fromkeys(_filled(table, name)))


def guess_columns(table: Table, chosen: Roles = NO_ROLES) -> list[Column]:
    """Every column's role. The output is the likely one, whether or not it can be used."""
    numeric = [name for name in table.columns if _is_numeric(table, name)]
    found = {name: Column(name, role, "as you chose") for name in table.columns if (role := chosen.of(name))}
    for name, _ in chosen.filter:
        found.setdefault(name, Column(name, "category", "it chooses the rows"))
    found = _labels(table, numeric, chosen) | _flags(table) | found
    if chosen.id:
        found |= {name: _spare_name(name) for name in found if found[name].role == "name" and name != chosen.id}
    measured = [name for name in numeric if name not in found or found[name].role in ("input", "output")]
    errors = [name for name in measured if name not in found and _is_error(name, measured)]
    if errors and measured[-1] not in found and headings.is_count(measured[-1]):
        found[measured[-1]] = Column(measured[-1], "bookkeeping", "it counts the measurements behind an error")
    free = [name for name in table.columns if name not in found and name not in errors]
    output = chosen.output
    if not output and (likely := _likely_output(table, free, numeric)):
        found[likely.name], output = likely, likely.name
        if (last := free[-1]) != output and last in numeric and headings.is_by_product(last):
            found[last] = Column(last, "unused", "it comes after the output, and may only describe it", doubtful=True)
    found |= _errors(errors, measured, output, chosen)
    for name in free:
        if name not in found:
            found[name] = _input(table, name, measured, output, chosen) if name in numeric else _text(table, name)
    return [found[name] for name in table.columns]


def explained(table: Table, roles: Roles) -> list[Column]:
    """Every column's role under `roles`, which are complete. It keeps a guess's reason where the two agree."""
    columns = []
    for guess in guess_columns(table, replace(NO_ROLES, filter=roles.filter)):
        role = roles.of(guess.name)
        if role == guess.role or (role is None and guess.role in ("bookkeeping", "category", "unused")):
            columns.append(guess)
        else:
            columns.append(Column(guess.name, role or "unused", "as you chose"))
    return columns


def _filled(table: Table, name: str) -> list[Cell]:
    column = table.columns.index(name)
    return [row[column] for row in table.rows if row[column] != ""]


def _is_result(cell: Cell) -> bool:
    return is_number(cell) or result_of(cell) is not None


def _is_numeric(table: Table, name: str) -> bool:
    """Whether most filled cells are numbers, or results such as "<0.5"."""
    cells = _filled(table, name)[:_ROWS_SAMPLED]
    return sum(map(_is_result, cells)) > len(cells) / 2


def _labels(table: Table, numeric: list[str], chosen: Roles) -> dict[str, Column]:
    """The columns that name the rows, or that record how the runs were organised."""
    found = {}
    kept = [name for name in table.columns if headings.is_bookkeeping(name)]
    if "Std" in table.columns and "Run" in table.columns:  # a design's standard order, and no standard deviation
        kept.append("Std")
    if len(set(numeric) - set(kept)) >= _FEWEST_MEASURED:
        for name in kept:
            is_guess = headings.may_be_set(name) and name in numeric and len(categories(table, name)) > 1
            found[name] = Column(name, "bookkeeping", "its heading says how the runs were organised", is_guess)
    for name in _shuffled_counters(table, numeric):
        if name not in found and not headings.is_id(name):
            found[name] = Column(name, "bookkeeping", "it numbers the rows, in another order", doubtful=True)
    ids = [name for name in table.columns if not chosen.of(name) and _names_rows(table, name, numeric)]
    # A column that is called an id is preferred, and then one of text.
    ids.sort(key=lambda name: (not headings.is_id(name), name in found, name in numeric))
    for name in ids:
        if name in found:
            continue
        is_first = not any(column.role == "name" for column in found.values())
        is_guess = name in numeric and not headings.is_id(name.lstrip("%#"))
        reason = "it counts up from the first row" if is_guess else "it tells the rows apart"
        found[name] = Column(name, "name", reason, is_guess) if is_first else _spare_name(name)
    return found


def _shuffled_counters(table: Table, numeric: list[str]) -> list[str]:
    """The first columns, if they hold each row's number once, as a design's orders do, and the others do not."""
    counted = list(range(1, len(table.rows) + 1))

    def is_counter(name: str) -> bool:
        cells = _filled(table, name)
        return len(cells) == len(counted) and set(cells) == set(counted)

    first = list(takewhile(is_counter, table.columns))
    if len(counted) < _FEWEST_SHUFFLED or len(numeric) - len(first) < _FEWEST_MEASURED:
        return []
    # The columns of a Latin hypercube are all shuffled. A design's orders include one that counts up.
    in_order = [name for name in first if _filled(table, name) == counted]
    if not in_order or len(first) > _FEWEST_MEASURED:
        return []
    return [name for name in first if name != table.columns[0] or name not in in_order]


def _flags(table: Table) -> dict[str, Column]:
    """The columns that say which results are one-sided."""
    reason = "it seems to mark one-sided results, which count as exact until their own cells say so, as in <0.5 or >1e7"
    found = {}
    for name in table.columns:
        values = set(categories(table, name))
        if (values & _SIGNS and values <= _SIGNS | {"="}) or (headings.is_one_sided_flag(name) and len(values) <= 3):
            found[name] = Column(name, "unused", reason, doubtful=True)
    return found


def _spare_name(name: str) -> Column:
    return Column(name, "bookkeeping", "it tells the rows apart, but another column names them")


def _names_rows(table: Table, name: str, numeric: list[str]) -> bool:
    """Whether the column's cells are nearly all distinct, and are text, a counter, or whole numbers called an id."""
    column = table.columns.index(name)
    cells = [row[column] for row in table.rows]
    if 100 * len(set(cells)) < _DISTINCT_PERCENT * len(cells):
        return False
    if name not in numeric:
        comes_last = bool(numeric) and column > table.columns.index(numeric[-1])
        return "" not in cells and (headings.is_id(name) or not (comes_last and _may_be_output(table, name)))
    if len(numeric) <= _FEWEST_MEASURED:
        return False
    if column == 0 and cells[:3] in ([0, 1, 2], [1, 2, 3]) and all(type(cell) is int for cell in cells):
        return True
    return headings.is_id(name) and not any(isinstance(cell, float) for cell in cells)


def _is_error(name: str, measured: list[str]) -> bool:
    """An error comes after an input and the output, or else it names what it is the error of."""
    if not headings.is_error(name) or len(measured) <= _FEWEST_MEASURED:
        return False
    earlier = measured[: measured.index(name)]
    return len(earlier) >= _FEWEST_MEASURED or any(headings.is_about(name, other) for other in earlier)


def _errors(errors: list[str], measured: list[str], output: str, chosen: Roles) -> dict[str, Column]:
    found: dict[str, Column] = {}
    is_taken = chosen.error is not None
    for name in sorted(errors, key=lambda name: not headings.is_about(name, output)):
        owners = [other for other in measured if other not in errors and headings.is_about(name, other)]
        if owners and output not in owners:
            found[name] = Column(name, "unused", f'it seems to be the error of "{owners[0]}"', doubtful=True)
        elif headings.is_in_other_units(name):
            found[name] = Column(name, "unused", "it measures scatter, but not in the output's units", doubtful=True)
        elif is_taken:
            found[name] = Column(name, "unused", "it seems to be an error, but another column gives that")
        elif headings.is_scatter(name):
            reason = "its heading names a scatter, which is taken as a hard limit on each error"
            found[name], is_taken = Column(name, "error", reason, doubtful=True), True
        else:
            found[name], is_taken = Column(name, "error", "its heading names an error"), True
    return found


def _may_be_output(table: Table, name: str) -> bool:
    """Whether a column that is not mostly numbers looks like results that are missing, or cannot be read."""
    if headings.is_remarks(name) or headings.is_bookkeeping(name) or headings.is_error(name):
        return False
    cells = _filled(table, name)[:_ROWS_SAMPLED]
    like_results = sum(bool(_LIKE_A_RESULT.fullmatch(as_text(cell)[:LONGEST_QUOTE])) for cell in cells)
    return headings.is_response(name) or any(map(_is_result, cells)) or like_results >= len(cells) / 2


def _likely_output(table: Table, free: list[str], numeric: list[str]) -> Column | None:
    candidates = [name for name in free if name in numeric or _may_be_output(table, name)]
    if not candidates:
        return None
    if "y" in candidates and "x" not in candidates and "z" not in candidates:
        return Column("y", "output", "it is called y")
    if len(candidates) > _FEWEST_MEASURED and headings.is_label(label := candidates[-1]):
        return Column(candidates[-2], "output", f'it comes last but for "{label}", which names a label', doubtful=True)
    last = candidates[-1]
    if headings.is_response(last):
        return Column(last, "output", "its heading names a result")
    named = [name for name in candidates if headings.is_response(name)]
    if unusable := [name for name in named if name not in numeric]:
        return Column(unusable[-1], "output", "its heading names a result", doubtful=True)
    if named and (headings.is_setting(last) or headings.is_by_product(last)):
        return Column(named[-1], "output", f'its heading names a result, though "{last}" comes last', doubtful=True)
    if named:
        return Column(last, "output", f'it comes last, but "{named[-1]}" is named like a result', doubtful=True)
    if last not in numeric:
        return Column(last, "output", "it comes last, though few of its cells are numbers", doubtful=True)
    if len(categories(table, last)) == 1 and len(table.rows) > 1:
        return Column(last, "output", "it is the last column of numbers, but it never varies", doubtful=True)
    if len(candidates) > _FEWEST_MEASURED and (headings.is_by_product(last) or headings.is_setting(last)):
        return Column(last, "output", "it is the last column of numbers, but is not named like a result", doubtful=True)
    for name in free[free.index(last) + 1 :]:
        if not (
            headings.is_remarks(name) or headings.is_group(name) or headings.is_id(name) or headings.is_error(name)
        ):
            reason = f'it is the last column of numbers, but "{name}" follows, and may be the result in words'
            return Column(last, "output", reason, doubtful=True)
    return Column(last, "output", "it is the last column of numbers")


def _input(table: Table, name: str, measured: list[str], output: str, chosen: Roles) -> Column:
    if chosen.inputs:
        return Column(name, "unused", "it is not among the inputs that you chose")
    if doubt := _doubt_of_input(table, name, measured, output):
        return Column(name, "input", f"it holds numbers, but {doubt}", doubtful=True)
    if len(categories(table, name)) == 1:
        return Column(name, "input", "it holds one number, so the bound holds at that setting only")
    return Column(name, "input", "it holds numbers that vary")


def _doubt_of_input(table: Table, name: str, measured: list[str], output: str) -> str | None:
    cells = _filled(table, name)[:_ROWS_SAMPLED]
    if not all(map(is_number, filter(_is_result, cells))):
        return "some are written as results, so it may be an output"
    if headings.is_response(name) or headings.is_error(name):
        return "its heading names a result, so it may be an output"
    if headings.is_group(name) or headings.is_id(name):
        return "its heading names a label, so they may be only codes"
    if output not in measured:
        return None
    position, last = measured.index(name), measured.index(output)
    if position > last:
        return "it comes after the output, so it may be another"
    has_unit = [table.units[table.columns.index(other)] != "" for other in measured[: last + 1]]
    first_with_unit = has_unit.index(True) if any(has_unit) else len(has_unit)
    if _FEWEST_MEASURED <= first_with_unit <= position and all(has_unit[first_with_unit:]):
        return "like the output it has a unit, where the first columns have none, so it may be another output"
    if position > 0 and _varies_like_a_result(table, measured[:position], name):
        return "it differs in nearly every row of a regular design, so it may be another output"
    return None


def _varies_like_a_result(table: Table, earlier: list[str], name: str) -> bool:
    """Whether the earlier columns take a few levels each, as set inputs do, while this one hardly repeats."""
    rows = len(table.rows)
    if 100 * len(categories(table, name)) < _DISTINCT_PERCENT * rows or len(earlier) < _FEWEST_MEASURED:
        return False
    is_designed = [len(categories(table, other)) <= rows / 2 for other in earlier]
    return all(is_designed[:_FEWEST_MEASURED])


def _text(table: Table, name: str) -> Column:
    values, filled = categories(table, name), len(_filled(table, name))
    if not values:
        return Column(name, "unused", "it is empty")
    if headings.is_remarks(name) or not 1 < len(values) <= min(_MOST_CATEGORIES, filled - 1):
        return Column(name, "unused", "it holds text")
    return Column(name, "category", f"it sorts the rows into {listing(map(as_text, values), 4)}", doubtful=True)
