"""A table on its way to becoming a study. The current study is untouched until the user accepts."""

from dataclasses import dataclass, field, replace
from pathlib import PurePath

from louq_app.web import links
from louq_core.errors import BadInput
from louq_core.files.tables.reader import Reading, ReadOptions
from louq_core.study.draft import Roles, draft_study, first_question
from louq_core.study.study import Question, Study

ROLES = ("not used", "input", "output", "row name", "error")


@dataclass(eq=False)
class Import:
    """`answers` holds the question as it was typed."""

    name: str = "Pasted cells"
    content: bytes = b""
    options: ReadOptions = field(default_factory=ReadOptions)
    reading: Reading | None = None
    roles: Roles = field(default_factory=lambda: Roles((), ""))
    answers: dict[str, str] = field(
        default_factory=lambda: {"fails": "below", "threshold": "", "mean": "", "acceptable": ""}
    )

    def role_of(self, column: str) -> str:
        roles = self.roles
        single = {roles.id: "row name", roles.error: "error", roles.output: "output"}
        return "input" if column in roles.inputs else single.get(column, "not used")

    def assign(self, column: str, role: str) -> None:
        """Only inputs come in numbers, so a column that held any other role gives it up."""
        columns = self.reading.table.columns if self.reading else ()
        held = {name: self.role_of(name) for name in columns if role == "input" or self.role_of(name) != role} | {
            column: role
        }
        holder = {role: name for name, role in held.items()}
        inputs = tuple(name for name in columns if held.get(name) == "input")
        self.roles = replace(
            self.roles,
            inputs=inputs,
            output=holder.get("output", ""),
            id=holder.get("row name"),
            error=holder.get("error"),
        )

    def study(self) -> Study:
        """The study so far, with no slopes yet."""
        if not (self.reading and self.roles.inputs and self.roles.output):
            raise BadInput("Choose one output and at least one input, in the boxes under the columns' names.")
        study = draft_study(self.reading.table, self.roles, Question(0.0, mean_at_least=0.0), PurePath(self.name).stem)
        threshold, mean = self._answer("threshold"), self._answer("mean")
        fails = self.answers["fails"] == "below"
        question = first_question(
            study.problem.values,
            "below" if fails else "above",
            threshold,
            mean,
            links.probability(self.answers["acceptable"]),
        )
        return replace(study, question=question)

    def _answer(self, key: str) -> float | None:
        try:
            return links.number(self.answers[key]) if self.answers[key].strip() else None
        except BadInput as error:
            raise BadInput(f"The {key}, in step 2: {error}") from error
