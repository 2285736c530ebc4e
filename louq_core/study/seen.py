"""Finding the records that the planner has seen in another copy of a log: reordered, extended or cut."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from louq_core.study.log import ServiceLog

# A spreadsheet that saves a log again may change a number's last digits.
_DIGITS = 10
_SEED = 1


def with_split_of(earlier: ServiceLog, log: ServiceLog, input_names: Sequence[str]) -> ServiceLog:
    """`log`, in which the records that were planned from in `earlier` are planned from too.

    A record is known by its values of the inputs that both logs have, since other columns may be renumbered. Of equal
    records, only as many are taken as were seen: to take them all would leave that value out of the count altogether.
    """
    shared = [
        (old, new)
        for old, new in zip(earlier.columns_of(input_names), log.columns_of(input_names), strict=True)
        if old is not None and new is not None
    ]
    if not shared or not earlier.planned_from:
        return log
    old_keys, new_keys = _keys(earlier, [old for old, _ in shared]), _keys(log, [new for _, new in shared])
    missing = Counter(old_keys[number] for number in earlier.planned_from)
    missing -= Counter(new_keys[number] for number in log.planned_from)
    if not missing:
        return log

    # Among equals, one that has kept its place comes first. The others are drawn, since the log may be sorted.
    shuffled = (np.random.default_rng(_SEED).permutation(len(new_keys)) + 1).tolist()
    in_place = {number for number in earlier.planned_from if new_keys.get(number) == old_keys[number]}
    equals = defaultdict(list)
    for number in sorted(shuffled, key=lambda number: number not in in_place):
        if number not in log.planned_from:
            equals[new_keys[number]].append(number)
    found = {number for key, count in missing.items() for number in equals[key][:count]}
    return replace(log, planned_from=log.planned_from | found) if found else log


def _keys(log: ServiceLog, columns: list[int]) -> dict[int, tuple[str, ...]]:
    """Each record's values in `columns`, by its number. As text, so that a missing value equals another."""
    values = np.column_stack([log.table.numbers(column) for column in columns]) + 0.0  # −0 is 0
    return {number: tuple(f"{value:.{_DIGITS}g}" for value in row) for number, row in enumerate(values.tolist(), 1)}
