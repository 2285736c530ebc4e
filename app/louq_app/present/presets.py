"""The examples that Explore offers. Each caption says what to look at."""

from dataclasses import replace
from typing import NamedTuple

from louq_app.present.sketch import Bell, Sketch

OPENING = Sketch.of((3 / 8, 1 / 4))
_FIRST = (3 / 8, 1 / 8)
_ONE, _MORE, _FACTS = "One point: the paper's five cases", "More points", "More knowledge"


class Preset(NamedTuple):
    name: str
    group: str
    caption: str
    sketch: Sketch


def _ringing_last(*points: tuple[float, float]) -> Sketch:
    return replace(Sketch.of(*points), selected=len(points) - 1)


PRESETS = (
    Preset(
        "(a) Both ends can fail",
        _ONE,
        "Look at the two hatched corners. The worst case fails at the near end, and climbs all the way to the far one.",
        OPENING,
    ),
    Preset(
        "(b) Fail near, peak far",
        _ONE,
        "The near end is now safe. The worst case must dip to the threshold before it climbs, so its peak is lower.",
        Sketch.of((1 / 8, 1 / 4)),
    ),
    Preset(
        "(c) Peak in between",
        _ONE,
        "Follow the worst case: it rises from the point, and turns just in time to fail at the far end.",
        Sketch.of((1 / 8, 1 / 2)),
    ),
    Preset(
        "(d) Peak near, fail far",
        _ONE,
        "The worst case is one straight slide, from a peak at the near end down to the threshold.",
        Sketch.of((1 / 4, 1 / 2)),
    ),
    Preset(
        "(e) Nothing can fail",
        _ONE,
        "The blue region never reaches the threshold. Drag the point down, and watch the bound jump when it does.",
        Sketch.of((3 / 8, 7 / 8)),
    ),
    Preset(
        "The paper's misprint",
        _ONE,
        "In the orange strips of the middle map, the paper's formula is too low. Compare its value, under the"
        " headline, with the share that fails in the worst case on the left.",
        replace(Sketch.of((1 / 8, 0.35)), misprint=True),
    ),
    Preset(
        "No data",
        _MORE,
        "The slope and the mean give a bound by themselves. The maps show what a first point would do to it.",
        Sketch.of(),
    ),
    Preset(
        "One point, before a second",
        _MORE,
        "Look at the right-hand map. A second point in the grey changes nothing; in the amber it lowers the bound.",
        Sketch.of(_FIRST),
    ),
    Preset(
        "A point that changes nothing",
        _MORE,
        "The ringed point narrows the blue region, but not where the worst case needs it. Delete it: the bound stays.",
        _ringing_last(_FIRST, (0, 1 / 8)),
    ),
    Preset(
        "A new worst case, the same bound",
        _MORE,
        "The ringed point rules out one worst case, but another is just as bad. Delete it, and watch the curve move.",
        _ringing_last(_FIRST, (3 / 16, 1 / 8)),
    ),
    Preset(
        "A point that lowers the bound",
        _MORE,
        "The ringed point cuts down the peak that balanced the failures. Delete it, and the bound comes back.",
        _ringing_last(_FIRST, (5 / 8, 1 / 8)),
    ),
    Preset(
        "Three points rule out failure",
        _MORE,
        "Nothing is hatched, so no input can fail. Delete either outer point, and failure is possible again.",
        _ringing_last(_FIRST, (1 / 8, 1 / 4), (3 / 4, 3 / 8)),
    ),
    Preset(
        "A response that never falls",
        _FACTS,
        "All to the right of the point is now safe, and only the left end can fail. Raise the point until it cannot.",
        replace(OPENING, never_falls=True),
    ),
    Preset(
        "Knowing where the runs are",
        _FACTS,
        "The bound is the shaded part of the bell curve. The right-hand map shows which point would shrink it most.",
        replace(OPENING, service=Bell(0.5, 0.15)),
    ),
)
