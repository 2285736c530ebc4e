"""Boxes. Their classes are styled in assets/css/parts.css, so the browser lays them out at any width."""

import re
from typing import Any

import panel as pn
from bokeh.models import Plot

from louq_app.present.markup import part
from louq_app.web.widgets.components import Html
from louq_app.web.widgets.defaults import remember_defaults

remember_defaults()


def stack(*children: Any, style: str = "") -> pn.Column:
    return pn.Column(*children, css_classes=["stack", *style.split()], margin=0)


def row(*children: Any, style: str = "") -> pn.Row:
    return pn.Row(*children, css_classes=["row", *style.split()], margin=0)


def text(*lines: str, style: str = "", title: str = "") -> Html:
    return Html(part("text", lines, style, title))


def set_class(box: Any, name: str, present: bool) -> None:
    if present and name not in box.css_classes:
        box.css_classes = [*box.css_classes, name]
    elif not present and name in box.css_classes:
        box.css_classes = [other for other in box.css_classes if other != name]


class Frame:
    """A card with a title, download buttons, and room for one figure."""

    def __init__(
        self, title: str, plot: Plot | None = None, *below: Any, height: str = "", style: str = "grow"
    ) -> None:
        self._caption, self.room = Html(part("caption", title)), stack(style=f"plot {height}")
        self._title, self._id = title, ""
        self.panel = stack(self._caption, self.room, *below, style=f"card tight {style}")
        if plot is not None:
            self.show(plot)

    def show(self, content: Any) -> None:
        """Put in a Bokeh figure, or any pane."""
        if isinstance(content, Plot):
            self._id = content.id
            renderers: Any = content.renderers
            for renderer in renderers:
                # Nothing is ever selected or muted, and Bokeh walks every model several times for each visitor.
                renderer.update(nonselection_glyph=None, muted_glyph=None, selection_glyph=None)
            self.room[:] = [pn.pane.Bokeh(content, sizing_mode="stretch_both", margin=0)]
        else:
            self._id = ""
            self.room[:] = [content]
        self.retitle(self._title)

    def retitle(self, title: str) -> None:
        self._title = title
        first_words = re.findall(r"[a-z0-9]+", title.lower())[:6]
        self._caption.html = part("caption", title, self._id, "louq-" + "-".join(first_words))
