"""A table on its way to becoming a study. The current study is untouched until the user accepts."""

from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Literal

from louq_app.web import links
from louq_core.analysis.directions import Direction
from louq_core.errors import BadInput
from louq_core.files.tables.reader import Reading, ReadOptions
from louq_core.study.draft import (
    OPEN_QUESTION,
    draft_study,
    first_question,
    with_design,
    with_directions,
    with_log_scales,
    without_codes,
)
from louq_core.study.notes import NoteKind
from louq_core.study.per_cent import check_per_cent
from louq_core.study.roles import NO_ROLES, Roles, check_output
from louq_core.study.study import Study

UNUSED, INPUT, OUTPUT, ROW_NAME, ERROR = "not used", "input", "output", "row name", "error"
ROLES = (UNUSED, INPUT, OUTPUT, ROW_NAME, ERROR)
NOT_STATED = "not stated"
DIRECTIONS: dict[str, Direction] = {"never falls": "never falls", "never rises": "never rises"}


@dataclass(eq=False)
class Import:
    """`file_name` is None for pasted cells. `answers` holds the question as it was typed.

    `directions` holds those that the user has stated, by column. `codes` are the numbers that stand for "no value".
    `per_cent` holds the answers that the user has confirmed to be in per cent, though they look like fractions.
    """

    file_name: str | None = None
    content: bytes = b""
    options: ReadOptions = field(default_factory=ReadOptions)
    reading: Reading | None = None
    roles: Roles = NO_ROLES
    directions: dict[str, Direction] = field(default_factory=dict)
    log_scales: set[str] = field(default_factory=set)
    codes: list[float] = field(default_factory=list)
    per_cent: dict[str, float] = field(default_factory=dict)
    answers: dict[str, str] = field(
        default_factory=lambda: {"fails": "below", "threshold": "", "mean": "", "acceptable": ""}
    )

    @property
    def is_pasted(self) -> bool:
        return self.file_name is None

    @property
    def name(self) -> str:
        return "Pasted cells" if self.file_name is None else self.file_name

    @property
    def fails(self) -> Literal["below", "above"]:
        return "below" if self.answers["fails"] == "below" else "above"

    def role_of(self, column: str) -> str:
        if column in self.roles.inputs:
            return INPUT
        others = {self.roles.id: ROW_NAME, self.roles.error: ERROR, self.roles.output: OUTPUT}
        return others.get(column, UNUSED)

    def assign(self, column: str, role: str) -> None:
        """Give a column a role. Only inputs may be several, so any other role is taken from the column that had it."""
        columns = self.reading.table.columns if self.reading else ()
        role_by_column = {name: self.role_of(name) for name in columns}
        role_by_column[column] = role
        column_by_role = {held: name for name, held in role_by_column.items()}
        column_by_role[role] = column
        earlier_output = self.roles.output
        self.roles = replace(
            self.roles,
            inputs=tuple(name for name in columns if role_by_column[name] == INPUT),
            output=column_by_role.get(OUTPUT, ""),
            id=column_by_role.get(ROW_NAME),
            error=column_by_role.get(ERROR),
        )
        if self.roles.output != earlier_output:  # they were stated of another response
            self.directions.clear()

    def state_direction(self, column: str, choice: str) -> None:
        if choice in DIRECTIONS:
            self.directions[column] = DIRECTIONS[choice]
        else:
            self.directions.pop(column, None)

    def take_as_fractions(self, numbers: dict[str, float]) -> None:
        self.answers |= {key: f"{100 * value:.12g}" for key, value in numbers.items()}

    def study(self) -> Study:
        """The study so far, with no slopes yet."""
        if self.reading and self.roles.output:
            check_output(self.reading.table, self.roles.output)
        if not (self.reading and self.roles.inputs and self.roles.output):
            raise BadInput("Choose one output and at least one input, in the boxes under the columns' names.")
        table = without_codes(self.reading.table, self.roles, self.codes)
        study = draft_study(table, self.roles, OPEN_QUESTION, PurePath(self.name).stem, self.reading.hidden)
        study = with_log_scales(study, self.log_scales & set(self.roles.inputs))
        study = with_directions(study, self.directions)
        threshold, mean = self._answer("threshold"), self._answer("mean")
        if any(note.kind is NoteKind.PER_CENT_CELLS for note in self.reading.notes):
            given = {"threshold": threshold, "mean": mean}
            check_per_cent(study, *(None if self.per_cent.get(key) == value else value for key, value in given.items()))
        acceptable = links.probability(self.answers["acceptable"])
        question = first_question(study.problem.values, self.fails, threshold, mean, acceptable)
        return with_design(replace(study, question=question))

    def _answer(self, key: str) -> float | None:
        try:
            return links.number(self.answers[key]) if self.answers[key].strip() else None
        except BadInput as error:
            raise BadInput(f"The {key}, in step 2: {error}") from error
