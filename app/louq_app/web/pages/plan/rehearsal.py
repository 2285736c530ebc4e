"""The rehearsal: the class against the planner."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from bokeh import events

from louq_app.present.markup import part
from louq_app.present.plots import charts
from louq_app.present.plots.slices import LinePlot, PlanePlot, response_ends
from louq_app.present.tables import input_labels
from louq_app.present.words import judgement, models, setting
from louq_app.present.words.assumed import independence_of
from louq_app.web import links
from louq_app.web.jobs import tasks
from louq_app.web.pages.view import View
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.layout import Frame, row, stack
from louq_core.analysis.planning.rehearsal import ROUNDS, Rehearsal
from louq_core.analysis.planning.rig import Settings
from louq_core.analysis.slices import slice_through
from louq_core.analysis.synthetic import Fitted
from louq_core.arrays import Floats
from louq_core.files.study_file import example
from louq_core.rounding import probability_up
from louq_core.study.study import Study

_RULES = (
    f"A hidden, synthetic response answers your shots. You and the planner have {ROUNDS} each, and the lower proved"
    " bound wins."
)
# The examples that a game can start from, and the inputs of their maps. SPHIR's is played on the thin plate, over the
# speed and the angle. Nearly all that is undecided lies there.
_STUDY_AXES = {"river": [0, 1], "sphir-service": [2, 1]}
_GAMES: dict[str, int | str] = {
    "one": 1,
    "two": 2,
    "two: a river's model": "river",
    "three: SPHIR in service": "sphir-service",
}


class RehearsalGame(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._work = self.slot()
        self._figures: list[LinePlot | PlanePlot] = []
        self._game: Rehearsal = visit.kept.get("rehearsal") or Rehearsal.begun(1, 0)
        self._frames = Frame("", style="third"), Frame("", style="third"), Frame("The score", style="third")
        self._story, self._typed = Html(css_classes=["card"]), self.entry("Next shot", style="small")
        chosen = _example_name(self._game) or len(self._game.ours.problem.names)
        self._inputs = self.select("Inputs", _GAMES, chosen, lambda _: self._begin())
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
        seed = self._game.seed + 1
        if self._inputs.value in _STUDY_AXES:
            study = example(self._inputs.value)
            begin = partial(Rehearsal.of_study, study.problem, study.rig, study.question.acceptable, seed)
        else:
            begin = partial(Rehearsal.begun, self._inputs.value, seed)
        self._work.run("Hiding a new response", tasks.call, begin, done=self._show, quick=True)

    def _tapped(self, event: Any) -> None:
        problem, axes = self._game.ours.problem, _axes(self._game)
        x = problem.ranges[:, 0].copy()
        x[axes] = [event.x, event.y][: len(axes)]
        self.guard(self._fire)(Settings(problem, self._game.rig).snapped(x[None])[0])

    def _fire(self, x: Floats) -> None:
        self._game.check(x)
        if not self._work.running:
            self._work.run("The planner is choosing", tasks.call, self._game.played, x, done=self._show)

    def _show(self, game: Rehearsal) -> None:
        self._game = self.visit.kept["rehearsal"] = game
        axes, study = _axes(game), _study(game)
        sides = {"You": game.ours, "The planner": game.planner}
        self._use_figures(LinePlot if len(axes) == 1 else PlanePlot)
        labels = [*(f"Input {k + 1}" for k in axes), "response"]
        if study is not None:
            labels = [*input_labels(study), study.output.label]
        responses = _responses(game)
        for (name, side), figure, frame in zip(sides.items(), self._figures, self._frames, strict=False):
            cut = slice_through(side.problem, side.problem.ranges[:, 0], axes)
            figure.show(
                side.problem,
                labels,
                cut,
                None if game.revealed or study is not None else side.result.witness,
                game.truth(cut.grid.points) if game.revealed else None,
                responses,
            )
            judged = judgement(side.result, game.acceptable)
            verdict = f". {judged[1]}" if judged and judged[0] == "safe" else ""
            frame.retitle(f"{name}: at most {probability_up(side.result.proved)}{verdict}")
        scores = {name: side.scores for name, side in sides.items()}
        self._frames[2].show(charts.falling(self.look, scores, "Shots", acceptable=game.acceptable, last_step=ROUNDS))
        self._buttons.enable(dict.fromkeys(("Fire", "Reveal the truth"), not game.revealed))
        self._story.html = part("text", [f"{_rules(game)}{_independence(game)}"], "muted") + part(
            "text", [_standing(game)], "claim"
        )

    def _use_figures(self, kind: type[LinePlot] | type[PlanePlot]) -> None:
        if self._figures and isinstance(self._figures[0], kind):
            return
        for figure in self._figures:
            figure.plot.name = None
        self._figures = [kind(self.look, "rehearsal"), kind(self.look)]
        self.named(self._figures[0].plot).on_event(events.Tap, self._tapped)
        for frame, figure in zip(self._frames, self._figures, strict=False):
            frame.show(figure.plot)


def _example_name(game: Rehearsal) -> str | None:
    return next((name for name in _STUDY_AXES if example(name).problem.names == game.ours.problem.names), None)


def _study(game: Rehearsal) -> Study | None:
    name = _example_name(game)
    return None if name is None else example(name)


def _axes(game: Rehearsal) -> list[int]:
    name = _example_name(game)
    return list(range(len(game.ours.problem.names))) if name is None else _STUDY_AXES[name]


def _responses(game: Rehearsal) -> tuple[float, float]:
    """One scale of the response for both sides and the whole game."""
    start = game.start
    cut = slice_through(start, start.ranges[:, 0], _axes(game))
    low, high = response_ends(start, cut)
    if len(cut.grid.axes) == 1:
        return low, high
    # A map shades only the envelope on the safe side, or the truth.
    truth = game.truth(cut.grid.points)
    return (float(truth.min()), high) if start.fails == "below" else (low, float(truth.max()))


def _rules(game: Rehearsal) -> str:
    if (study := _study(game)) is None:
        return _RULES
    if study.model is not None:
        return f"{_RULES} All is made up but the model: {models.stated(study)}."
    held = setting(study, study.problem.ranges[:, 0], [k for k in range(len(study.inputs)) if k not in _axes(game)])
    return (
        f"{_RULES} The first shots are real; the response that fits them and the service conditions are made up."
        f" The maps show {held}."
    )


def _independence(game: Rehearsal) -> str:
    problem = game.ours.problem
    if len(problem.names) == 1:
        return ""
    return f" {independence_of(problem)}"


def _standing(game: Rehearsal) -> str:
    if not game.revealed:
        return f"Shot {game.rounds + 1} of {ROUNDS}: click in your figure, on the left."
    winner = {"ours": "You win", "planner": "The planner wins", "draw": "A draw"}[game.leader]
    if isinstance(game.truth, Fitted):
        shape = (
            "a plane through the data" if game.start.model is None else "the model plus a plane through the residuals"
        )
        return f"{winner}. The response was {shape}, held within the envelopes."
    rate = game.truth.failure_rate(game.ours.problem.threshold)
    return (
        f"{winner}. With evenly spread inputs about {rate:.0%} of runs truly fail; the bound must also cover every"
        " other spread with that mean."
    )
