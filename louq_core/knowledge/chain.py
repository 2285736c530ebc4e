"""A problem's chain: the inputs that come from other problems, and those that share an input on the way."""

import itertools
import re
import unicodedata
from typing import ClassVar, NamedTuple

from louq_core.errors import BadInput, LouqError
from louq_core.knowledge.problem import Problem
from louq_core.knowledge.upstream import Upstream

_UNIT = re.compile(r"(\([^()]*\)|\[[^\[\]]*\]|(\s/|,)\s\S{1,8})$")
_LONGEST_NAME = 200


class BrokenLink(BadInput):
    """The study that input number `axis` comes from has no bound. The error is of the `kind` of its cause."""

    kind: ClassVar[str]

    # The defaults let pickle rebuild the error from its message when it leaves a worker process.
    def __init__(self, message: str, *, axis: int = 0, cause: type[LouqError] | LouqError = BadInput) -> None:
        super().__init__(message)
        self.axis = axis
        vars(self)["kind"] = cause.kind


class Shared(NamedTuple):
    """The inputs numbered `first` and `second` both are, or come from, the inputs with these `names`."""

    first: int
    second: int
    names: tuple[str, ...]


def upstreams(problem: Problem) -> dict[int, Upstream]:
    """The link of each input that is another problem's response, by the input's position."""
    return {axis: service for axis, service in enumerate(problem.service) if isinstance(service, Upstream)}


def shared_inputs(problem: Problem) -> list[Shared]:
    """Each pair of inputs that share one at any depth, and so may depend on each other in any way."""
    links = upstreams(problem)
    if not links:
        return []
    origins = [_origins(problem, axis) for axis in range(len(problem.names))]
    found = []
    for first, second in itertools.combinations(range(len(origins)), 2):
        names = tuple(name for plain, name in origins[first].items() if plain in origins[second])
        if names and (first in links or second in links):
            found.append(Shared(first, second, names))
    return found


def varies_independently(problem: Problem) -> bool:
    """Whether the inputs are stated to be independent, and no two share one."""
    return bool(problem.independent) and not shared_inputs(problem)


def tied_groups(problem: Problem) -> list[list[int]]:
    """The sets of inputs within which any dependence is possible. Sharing an input passes on from pair to pair."""
    if not problem.independent:
        return [list(range(len(problem.names)))] if len(problem.names) > 1 else []
    groups: list[set[int]] = []
    for first, second, _ in shared_inputs(problem):
        joined = {first, second}.union(*(group for group in groups if group & {first, second}))
        groups = [group for group in groups if not group & joined] + [joined]
    return sorted(map(sorted, groups))


def _origins(problem: Problem, axis: int) -> dict[str, str]:
    """The input's name, and that of every input that it comes from, by their plain forms."""
    name, service = problem.names[axis], problem.service[axis]
    found = {_plain(name): name}
    if isinstance(service, Upstream):
        for earlier in range(len(service.problem.names)):
            found |= _origins(service.problem, earlier)
    return found


def _plain(name: str) -> str:
    """A name without its unit, its letter case, and how its words are joined. A false match only widens the bound."""
    text = unicodedata.normalize("NFKC", name[:_LONGEST_NAME]).casefold().strip()
    return re.sub(r"[\s_.\-]", "", _UNIT.sub("", text) or text)
