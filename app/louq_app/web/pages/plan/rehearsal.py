"""The rehearsal: the class against the planner."""

from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import events

from louq_app.present.markup import part
from louq_app.present.plots import charts
from louq_app.present.plots.slices import LinePlot, PlanePlot
from louq_app.web import links
from louq_app.web.jobs import tasks
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, stack
from louq_core.analysis.planning.rehearsal import ROUNDS, Rehearsal
from louq_core.analysis.slices import slice_through
from louq_core.arrays import Floats
from louq_core.rounding import probability_up

_RULES = (
    f"A hidden, synthetic response answers your shots. You and the planner have {ROUNDS} each, and the lower proved"
    " bound wins."
)


class RehearsalGame(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._work = self.slot()
        self._figures: list[LinePlot | PlanePlot] = []
        self._game: Rehearsal = visit.kept.get("rehearsal") or Rehearsal.begun(1, 0)
        self._frames = Frame("", style="third"), Frame("", style="third"), Frame("The score", style="third")
        self._story, self._typed = Html(css_classes=["card"]), self.entry("Next shot", style="small")
        self._inputs = self.select(
            "Inputs", {"one": 1, "two": 2}, len(self._game.truth.tilts), lambda _: self._begin(), "small"
        )
        self._buttons = self.buttons(
            {
                "Fire": lambda: self._fire(np.array(links.several(self._typed.value))),
                "Reveal the truth": lambda: self._show(replace(self._game, revealed=True)),
                "New game": self._begin,
            },
            "Fire",
        )
        self.panel = stack(
            self._story,
            row(self._inputs, self._typed, self._buttons, self.activity(self._work)),
            row(*(frame.panel for frame in self._frames), style="top"),
        )
        self._show(self._game)

    def _begin(self) -> None:
        self._work.run(
            "Hiding a new response",
            tasks.call,
            Rehearsal.begun,
            self._inputs.value,
            self._game.seed + 1,
            done=self._show,
            quick=True,
        )

    def _tapped(self, event: Any) -> None:
        x = np.array([event.x] if len(self._game.truth.tilts) == 1 else [event.x, event.y])
        self.guard(self._fire)(x.clip(0, 1).round(3))

    def _fire(self, x: Floats) -> None:
        self._game.check(x)
        if not self._work.running:
            self._work.run("The planner is choosing", tasks.call, self._game.played, x, done=self._show)

    def _show(self, game: Rehearsal) -> None:
        self._game = self.visit.kept["rehearsal"] = game
        inputs, sides = len(game.truth.tilts), {"You": game.ours, "The planner": game.planner}
        self._use_figures(LinePlot if inputs == 1 else PlanePlot)
        for (name, side), figure, frame in zip(sides.items(), self._figures, self._frames, strict=False):
            cut = slice_through(side.problem, np.zeros(inputs), range(inputs))
            labels = [*(f"Input {k + 1}" for k in range(inputs)), "response"]
            figure.show(
                side.problem,
                labels,
                cut,
                None if game.revealed else side.result.witness,
                game.truth(cut.grid.points) if game.revealed else None,
            )
            frame.retitle(f"{name}: at most {probability_up(side.result.proved)}")
        self._frames[2].show(charts.falling(self.look, {name: side.scores for name, side in sides.items()}, "Shots"))
        self._buttons.enable(dict.fromkeys(("Fire", "Reveal the truth"), not game.revealed))
        self._story.html = part("text", [_RULES], "muted") + part("text", [_standing(game)], "claim")

    def _use_figures(self, kind: type[LinePlot] | type[PlanePlot]) -> None:
        if self._figures and isinstance(self._figures[0], kind):
            return
        for figure in self._figures:
            figure.plot.name = None
        self._figures = [kind(self.look, "rehearsal"), kind(self.look)]
        self.named(self._figures[0].plot).on_event(events.Tap, self._tapped)
        for frame, figure in zip(self._frames, self._figures, strict=False):
            frame.show(figure.plot)


def _standing(game: Rehearsal) -> str:
    if not game.revealed:
        return f"Shot {game.rounds + 1} of {ROUNDS}: click in your figure, on the left."
    winner = {"ours": "You win", "planner": "The planner wins", "draw": "A draw"}[game.leader]
    rate = game.truth.failure_rate(game.ours.problem.threshold)
    return (
        f"{winner}. With evenly spread inputs about {rate:.0%} of runs truly fail; the bound must also cover every"
        " other spread with that mean."
    )
