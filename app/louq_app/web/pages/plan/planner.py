"""Where to shoot: the map of the gain, the outcomes of one candidate, and the batch."""

from typing import Any

import numpy as np
from bokeh import events

from louq_app.present import words
from louq_app.present.markup import part
from louq_app.present.plots.curves import OutcomesPlot
from louq_app.present.plots.slices import GainPlot
from louq_app.present.tables import input_labels
from louq_app.web import links
from louq_app.web.jobs import planning
from louq_app.web.pages.plan.proposals import Proposals
from louq_app.web.pages.tabs import Analysis
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, set_class
from louq_core.analysis.planning.batch import has_exact_model
from louq_core.analysis.planning.candidates import GainMap, Outcomes
from louq_core.analysis.planning.split import without_log
from louq_core.analysis.slices import telling_axes
from louq_core.arrays import Floats
from louq_core.bounds.bracket import Bound
from louq_core.study.study import Study

# In place of a second input, for a map over one.
_ALONE = -1
_WHAT_IF = "What if we shoot there?"


class Planner(Analysis):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._labels: list[str] = []
        self._through: Floats | None = None
        self._candidate: Floats | None = None
        # Until the user picks a candidate, it is the first proposal.
        self._is_picked = False
        self._examining = self.slot()
        self._gains, self._outcomes = GainPlot(self.look), OutcomesPlot(self.look)
        self._gains.plot.on_event(events.Tap, lambda event: self.guard(self._tapped)(event))
        self._across = self.select("Map over", {}, None, lambda _: self._map(), "field")
        self._up = self.select("and", {}, None, lambda _: self._map(), "field")
        self._proved = self.checkbox("Proved gains (slower)", False, lambda _: self._map())
        self._typed = self.entry("Candidate", action=self._type, hint="one value for each input")
        self._map_note, self._story = Html(), Html()
        self._map_frame = Frame(
            "Where a shot gains most",
            self.named(self._gains.plot),
            self._map_note,
            row(self._across, self._up, self._proved),
            height="half",
        )
        adding = row(self._typed, self.buttons({"Add to the batch": self._add}))
        self._what_if = Frame(
            _WHAT_IF,
            self._outcomes.plot,
            self._story,
            adding,
            height="half",
            style="grow alone-when-narrow",
        )
        self._proposals = self.own(Proposals(visit, self._pick))
        self.follow(row(self._map_frame.panel, self._what_if.panel, style="top"), controls=self._proposals.panel)
        self.watch(visit.batch, "plan", self._follow_batch, now=False)
        self.watch(visit.batch.slot, "phase", self._follow_batch, now=False)
        self.watch(self._examining, "status", self._show_status, now=False)

    def start(self, study: Study, result: Bound) -> None:
        if input_labels(study) != self._labels:
            self._labels = input_labels(study)
            order = telling_axes(without_log(study.problem), result.witness)
            order.sort(key=lambda axis: bool(study.inputs[axis].levels))  # a map between levels shows little
            second = order[1] if len(order) > 1 else _ALONE
            options = {label: k for k, label in enumerate(self._labels)}
            with self.quietly():
                self._across.param.update(options=options, value=order[0])
                self._up.param.update(options={"nothing else": _ALONE} | options, value=second)
        self._through = self._candidate = None
        self._is_picked = False
        set_class(self._what_if.room, "stale", True)
        self._story.html = ""
        if has_exact_model(study.problem):  # every outcome is known, so there is nothing to map
            self._content.visible = False
        else:
            if self.visit.batch.shots:
                self._examine(self.visit.batch.shots[0].x)
            self._map()
        if not self.visit.batch.asked:
            self._proposals.propose()

    def _follow_batch(self) -> None:
        """Show the first proposal, with the map through it. With none to wait for, show the map's best setting."""
        batch = self.visit.batch
        if self._subject != self.store.value or not self._content.visible:
            return
        if batch.shots and not self._is_picked:
            if self._candidate is None or not np.array_equal(self._candidate, batch.shots[0].x):
                self._examine(batch.shots[0].x)
                self._map()
        elif self._candidate is None and self._through is not None and not batch.slot.running:
            self._examine(self._through)
        self._mark()

    @property
    def _axes(self) -> list[int]:
        across, up = self._across.value, self._up.value
        return [across] if up in (_ALONE, across) else [across, up]

    def _map(self) -> None:
        study = self.store.value

        def arrived(maps: list[planning.MapThrough]) -> None:
            self._through, gains = maps[-1].through, maps[-1].gains
            self._gains.show(study.problem, self._labels, gains, self._through)
            self._map_frame.retitle(_title(gains))
            note = "Click anywhere to examine it. Gains are for predicted outcomes."
            if held := [k for k in range(len(self._labels)) if k not in gains.grid.axes]:
                note += f" Held: {words.setting(study, self._through, held)}."
            self._map_note.html = part("text", [note], "muted")
            self._follow_batch()
            self.fresh()

        through = self._through if self._candidate is None else self._candidate
        self.work.run(
            "Refining the map",
            planning.gains,
            study.problem,
            study.rig,
            study.question.acceptable,
            through,
            self._axes,
            self._proved.value,
            self.visit.site.pools.scheduler,
            items=arrived,
            crashed=self.withdraw,
        )

    def _mark(self) -> None:
        study = self.store.value
        if input_labels(study) == self._labels:
            proposed = [shot.x for shot in self.visit.batch.shots]
            candidate = [] if self._candidate is None else [self._candidate]
            groups = (study.rig.pending, proposed, candidate)
            self._gains.mark(*(np.reshape(points, (-1, len(self._labels))) for points in groups))
            numbers = [n for n, x in enumerate(proposed, 1) if candidate and np.array_equal(x, candidate[0])]
            self._what_if.retitle(f"What if we fire proposal {numbers[0]}?" if numbers else _WHAT_IF)

    def _tapped(self, event: Any) -> None:
        if self._through is not None and self.store.current:
            self._pick(self._gains.setting_at((event.x, event.y), self._through))

    def _type(self, typed: str) -> None:
        self._pick(np.array(links.several(typed, len(self._labels))))

    def _pick(self, x: Floats) -> None:
        self._is_picked = True
        self._examine(x)

    def _examine(self, x: Floats) -> None:
        study = self.store.value
        self._candidate = x
        set_class(self._what_if.room, "stale", True)

        def done(found: Outcomes) -> None:
            if self._is_picked:
                self._candidate = found.x  # the nearest setting that the rig allows
            self._outcomes.show(found, study.output.label)
            story = words.what_if(study, found)
            if any(np.array_equal(found.x, shot.x) for shot in self.visit.batch.shots[1:]):
                story += " That is for this shot alone: the table counts the shots before it too."
            self._story.html = part("text", [story], "muted")
            set_class(self._what_if.room, "stale", False)
            with self.quietly():
                self._typed.param.update(
                    label=f"Candidate: {', '.join(item.short_name for item in study.inputs)}",
                    value=links.joined(found.x.tolist(), "  "),
                )
            self._mark()

        self._examining.run(
            "Trying every outcome",
            planning.what_if,
            study.problem,
            study.rig,
            x,
            self.visit.site.pools.scheduler,
            done=done,
        )

    def _show_status(self) -> None:
        if self._examining.status:
            self._story.html = part("text", [self._examining.status], "muted")

    def _add(self) -> None:
        if self._candidate is not None and not self._examining.running:
            self.visit.batch.add(self._candidate)


def _title(gains: GainMap) -> str:
    if gains.settles:
        return "Where a shot settles most (estimate)"
    return f"Where a shot gains most ({'proved' if gains.proved else 'quick stand-in for P̂'})"
