"""The stage of a step whose link leads to Explore."""

from collections.abc import Callable

from louq_app.present import pad
from louq_app.present.sketch import Sketch
from louq_app.web import links
from louq_app.web.lessons import Setup, Step, check_names
from louq_app.web.pages.explore.pad import Pad
from louq_app.web.pages.learn.exhibit import Listener
from louq_app.web.pages.view import View
from louq_app.web.state.moves import has_same_effect, is_near
from louq_app.web.state.sketch import sketch_from
from louq_app.web.visit import Visit
from louq_app.web.widgets.layout import stack

# Explore's own, and those of assets/js/lessons.
FIGURES = (*pad.FIGURES, "seesaw")
LAYERS = (*pad.LAYERS, "curves", "truth", "seesaw_weights", "all_failing", "short_arm", "balanced")


class ExploreStage(View):
    """It stays from one such step to the next, so that the plot only gains or loses layers."""

    def __init__(self, visit: Visit, step: Step, on_done: Callable[[], None]) -> None:
        super().__init__(visit)
        self._store, self._on_done = visit.explore, on_done
        self._open(step)
        self._pad = self.own(Pad(visit, *_parts(step.before)))
        self.panel = stack(self._pad.panel, Listener("louq-balanced", self.guard(self._balanced)), style="flush")
        self.watch(self._store, "value", self._check, now=False)

    def begin(self, step: Step) -> None:
        self._open(step)
        self._pad.configure(*_parts(step.before))

    def reveal(self) -> None:
        """A reader who did the task in a way of their own keeps what they made."""
        sketch, self._awaits_move = self._store.value, False
        if self._has_move and (is_near(sketch, *self._move) or not has_same_effect(sketch, *self._move)):
            self._pad.glide(self._move[1])
        self._pad.configure(*_parts(self._step.after))

    def _open(self, step: Step) -> None:
        check_names(step.after, [*FIGURES, *pad.SLIDERS], LAYERS)
        self._step, self._move = step, (_sketch_at(step.before.link), _sketch_at(step.after.link))
        self._has_move, self._awaits_move = step.before.link != step.after.link, False
        self._store.value = self._move[0]
        self._awaits_move = self._has_move

    def _check(self) -> None:
        sketch = self._store.value
        if self._awaits_move and (is_near(sketch, *self._move) or has_same_effect(sketch, *self._move)):
            self._on_done()

    def _balanced(self) -> None:
        if not self._has_move:
            self._on_done()


def _parts(setup: Setup) -> tuple[list[str], list[str], tuple[str, ...]]:
    figures = [name for name in setup.show if name in FIGURES] or ["cones"]
    sliders = [name for name in setup.show if name in pad.SLIDERS]
    return figures, sliders, pad.LAYERS if setup.layers is None else setup.layers


def _sketch_at(query: str) -> Sketch:
    link = links.Link(query)
    sketch = sketch_from(link)
    link.raise_fault()
    return sketch
