"""What the pad in assets/js/explore is told to show, and Explore as one file that needs no server."""

from collections.abc import Sequence
from typing import Any

from louq_app.present.markup import TEMPLATES, asset
from louq_app.present.presets import PRESETS
from louq_app.present.scripts import linked
from louq_app.present.sketch import Sketch
from louq_app.present.theme import Look, css_variables

FIGURES = ("cones", "landscape", "one_more")
# "never_falls" and "service" are switches. "m" shows while the distribution is off, and the last two while it is on.
SLIDERS = ("L", "theta", "T", "never_falls", "service", "m", "centre", "spread")
# Explore's own. The table in assets/js/explore/layers.js may hold more.
LAYERS = (
    "points",
    "threshold",
    "cones",
    "band",
    "can_fail",
    "mean",
    "service",
    "worst_case",
    "weights",
    "readout",
    "headline",
    "other_bounds",
)


def pad_options(
    figures: Sequence[str] = FIGURES,
    sliders: Sequence[str] = SLIDERS,
    layers: Sequence[str] = LAYERS,
    tools: dict[str, Any] | None = None,
) -> dict[str, Any]:
    return {"figures": list(figures), "sliders": list(sliders), "layers": list(layers), "tools": tools}


def page_tools(start: Sketch, *, served: bool) -> dict[str, Any]:
    """What a whole page has around the figures. Its Reset leads to `start`."""
    presets = [preset._asdict() | {"sketch": preset.sketch.as_data()} for preset in PRESETS]
    return {"presets": presets, "start": start.as_data(), "served": served}


def exported(sketch: Sketch, look: Look) -> bytes:
    page = TEMPLATES.get_template("explore.html").render(
        look=look,
        css=css_variables() + "".join(asset(f"css/{name}.css") for name in ("page", "parts", "explore")),
        script=linked("explore/standalone.js"),
        options=pad_options(tools=page_tools(sketch, served=False)),
        sketch=sketch.as_data(),
    )
    return page.encode()
