"""What the rig can do: steps, levels, narrower ranges, linear limits, and a list of candidates."""

from typing import Any

import panel as pn

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.notes import first_few
from louq_app.web import links
from louq_app.web.jobs import tasks
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import row, stack, text
from louq_app.web.widgets.table import Control
from louq_core.analysis.planning.rig import Settings
from louq_core.files.candidates import read_candidates
from louq_core.study.cells import as_text
from louq_core.study.notes import Note
from louq_core.study.parts import Input
from louq_core.study.study import Study

_HELP = (
    "Leave a box empty for no limit. Equal ends pin an input. Steps count from the low end of the range in service;"
    " levels have spaces between them."
)
_FORGET = "Forget the list"


def _input_row(axis: int, item: Input) -> list[str | Control]:
    low, high = item.plan_range or ("", "")
    values = {
        "from": as_text(low),
        "to": as_text(high),
        "step": as_text(item.step or ""),
        "levels": links.joined(item.levels, " "),
    }
    boxes = [Control("text", f"{key}:{axis}", value, f"{key} for {item.name}") for key, value in values.items()]
    return [item.label, f"{item.range[0]:g} to {item.range[1]:g}", *boxes]


class RigLimits(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._store, self._reading = visit.study, self.slot()
        self._table, self._listed = Html(on_action=self.guard(self._edit)), Html()
        self._limits = self.control(
            pn.widgets.TextAreaInput(label="Linear limits between inputs, one on each line", rows=3),
            self._set_limits,
            "",
        )
        self._forget = self.buttons({_FORGET: lambda: self._change(self._store.value.with_plan(candidates=()))})
        candidates = row(
            self.picker("Upload a list of candidates…", self._read),
            self._forget,
            self._listed,
            self.activity(self._reading),
            style="middle",
        )
        self.panel = stack(
            text(_HELP, style="muted", title="Proposals obey all of these"),
            self._table,
            self._limits,
            candidates,
            style="card",
        )
        self.watch(self._store, "value", self._show)

    def _show(self) -> None:
        study = self._store.value
        rows = [_input_row(axis, item) for axis, item in enumerate(study.inputs)]
        self._table.html = part("table", ["input", "in service", "rig from", "to", "step", "levels"], rows)
        self._limits.param.update(
            value="\n".join(study.plan.limits),
            placeholder=f"such as: 2*{study.inputs[0].short_name} <= {study.inputs[-1].short_name} + 10",
        )
        count = len(study.plan.candidates)
        if count:
            listed = f"Proposals come from your {words.counted(count, 'candidate')}."
        else:
            listed = "A table with a column for each input."
        self._listed.html = part("text", [listed], "muted")
        self._forget.enable({_FORGET: count})

    def _change(self, study: Study) -> None:
        """Limits that leave nothing to fire are kept, since the next edit may mend them, but not in silence."""
        self._store.change(study)
        Settings(study.problem, study.rig)  # raises if no setting is left

    def _edit(self, key: str, position: str, typed: Any) -> None:
        study, axis, given = self._store.value, int(position), typed.strip()
        item = study.inputs[axis]
        if key == "levels":
            changes: dict[str, Any] = {"levels": tuple(links.several(given))}
        elif key == "step":
            changes = {"step": links.number(given) if given else None}
        else:
            ends = list(item.plan_range or item.range)
            end = ("from", "to").index(key)
            ends[end] = links.number(given) if given else item.range[end]
            changes = {"plan_range": None if tuple(ends) == item.range else tuple(ends)}
        self._change(study.with_input(axis, **changes))

    def _set_limits(self, typed: str) -> None:
        limits = tuple(line.strip() for line in typed.splitlines() if line.strip())
        self._change(self._store.value.with_plan(limits=limits))

    def _read(self, _: str, content: bytes) -> None:
        def done(found: tuple[Study, list[Note]]) -> None:
            read, notes = found
            self._change(self._store.value.with_plan(candidates=read.plan.candidates))
            if notes:
                self.visit.notify(" ".join(first_few(notes)))

        self._reading.run("Reading", tasks.call, read_candidates, self._store.value, content, done=self.guard(done))
