"""The few components that need JavaScript of their own. It lives in assets/js."""

import base64
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from louq_app.present.axes import slider_scale
from louq_app.present.markup import asset, part
from louq_core.files.limits import MAX_BYTES, MAX_SAVED_BYTES


class _Component(JSComponent):
    __abstract = True

    def __init__(self, **params: Any) -> None:
        super().__init__(margin=0, css_classes=["component", *params.pop("css_classes", ())], **params)  # type: ignore[no-untyped-call]


class Html(_Component):
    """Markup from `markup.part`. `on_action(name, argument, value)` hears of data-action="name:argument".

    No redraw comes between a press and its release. Markup that changes while someone works in it is redrawn
    `in_place`, so that an open menu stays open too.
    """

    html = param.String("")
    in_place = param.Boolean(False)
    # Every page has markup, so what its boxes need is loaded with it.
    _esm = asset("js/html.js") + asset("js/boxes.js")

    def __init__(
        self, html: str = "", on_action: Callable[[str, str, Any], object] | None = None, **params: Any
    ) -> None:
        super().__init__(html=html, **params)
        self._on_action = on_action

    def _handle_msg(self, data: Any) -> None:
        name, _, argument = str(data["action"]).partition(":")
        if self._on_action:
            self._on_action(name, argument, data.get("value"))


class Buttons(Html):
    """A row of buttons, by their labels. One component for all is far cheaper than one for each."""

    def __init__(self, actions: Mapping[str, Callable[[], None]], primary: str = "") -> None:
        super().__init__(on_action=lambda _, label, __: actions[label]())
        self._labels, self._primary = list(actions), primary
        self.enable({})

    def enable(self, states: Mapping[str, object]) -> None:
        """Buttons whose state is false are disabled; all others are enabled."""
        self.html = part(
            "buttons", self._labels, [label for label, state in states.items() if not state], self._primary
        )


class Checkbox(Html):
    """Bokeh's own checkbox has no label that a screen reader, or a click, can find."""

    value = param.Boolean(False)

    def __init__(self, label: str, value: bool) -> None:
        super().__init__(
            part("checkbox", label, value), lambda _, __, ticked: self.param.update(value=bool(ticked)), value=value
        )
        self.param.watch(lambda event: self.param.update(html=part("checkbox", label, event.new)), "value")


class Slider(_Component):
    """`on_change(text, final)` hears of every move, newest first, and of typed values."""

    label = param.String("")
    value = param.Number(0.0)
    start = param.Number(0.0)
    end = param.Number(1.0)
    step = param.Number(0.01)
    _esm = asset("js/slider.js")

    def __init__(self, on_change: Callable[[str, bool], None], **params: Any) -> None:
        super().__init__(**params)
        self._on_change = on_change

    def display(self, label: str, value: float, span: tuple[float, float]) -> None:
        """The ends are round numbers that hold both `span` and `value`."""
        start, end, step = slider_scale(min(span[0], value), max(span[1], value))
        self.param.update(label=label, start=start, end=end, step=step, value=value)

    def _handle_msg(self, data: Any) -> None:
        try:
            self._on_change(str(data["text"]), bool(data["final"]))
        finally:
            self._send_msg("done")


class PadComponent(_Component):
    """The pad of assets/js/explore, whose script comes with the page. `options` and `state` are JSON."""

    options = param.String("")
    state = param.String("")
    _esm = "export const {render} = louq.pad"

    def __init__(self, on_message: Callable[[dict[str, Any]], None]) -> None:
        super().__init__()
        self._on_message = on_message

    def _get_model(self, *args: Any, **kwargs: Any) -> Any:
        """Outside scripts find Explore's main figure in Bokeh's document by this name."""
        model = super()._get_model(*args, **kwargs)
        model.name = "cones"
        return model

    def _handle_msg(self, data: Any) -> None:
        self._on_message(json.loads(data))


class _Receiver(_Component):
    __abstract = True

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._received = bytearray()

    def _assemble(self, data: dict[str, Any]) -> bytes | None:
        """The file, once its last piece is in. Past the limit only enough is kept for the reader to refuse it."""
        if data["first"]:
            self._received = bytearray()
        if len(self._received) <= MAX_SAVED_BYTES:
            self._received += base64.b64decode(data["piece"])
        if not data["last"]:
            return None
        whole, self._received = bytes(self._received), bytearray()
        return whole


class HtmlWithFiles(Html, _Receiver):
    """`on_file(argument, name, content)` gets the upload of each <input type="file" data-upload="argument">."""

    limit = param.Integer(MAX_SAVED_BYTES)

    def __init__(
        self, on_action: Callable[[str, str, Any], object], on_file: Callable[[str, str, bytes], object], **params: Any
    ) -> None:
        super().__init__(on_action=on_action, **params)
        self._on_file = on_file

    def _handle_msg(self, data: Any) -> None:
        if "upload" not in data:
            super()._handle_msg(data)
        elif (content := self._assemble(data)) is not None:
            self._on_file(str(data["upload"]), str(data["name"]), content)


class FilePicker(_Receiver):
    """`on_file(name, content)` gets the upload, or `on_refusal(size)` the size of one that is too large."""

    label = param.String("")
    accept = param.String(".csv,.tsv,.txt,.dat,.prn,.xlsx,.xlsm,.xls,.ods,.data,.toml")
    limit = param.Integer(MAX_BYTES)
    study_limit = param.Integer(MAX_SAVED_BYTES)
    _esm = asset("js/picker.js")

    def __init__(self, label: str, on_file: Callable[[str, bytes], None], on_refusal: Callable[[int], None]) -> None:
        super().__init__(label=label)
        self._on_file, self._on_refusal = on_file, on_refusal

    def _handle_msg(self, data: Any) -> None:
        if "size" in data:
            self._on_refusal(int(data["size"]))
        elif (content := self._assemble(data)) is not None:
            self._on_file(str(data["name"]), content)


class Bridge(_Receiver):
    """The tab itself. `keys` are the keys that the visible page wants to hear of."""

    query = param.String("")
    explore = param.String("")
    dark = param.Boolean(False)
    presenter = param.Boolean(False)
    keys: param.List[list[str]] = param.List([])
    _esm = asset("js/bridge.js")

    def __init__(self, on_key: Callable[[str], None], on_restore: Callable[[bytes, str, bool], None]) -> None:
        super().__init__()
        self._on_key, self._on_restore = on_key, on_restore

    def send(self, command: str, **content: str) -> None:
        self._send_msg({"command": command, **content})

    def _handle_msg(self, data: Any) -> None:
        """The browser waits for an answer to each key, and to the last piece of what it kept, even after a fault."""
        if data["kind"] == "key":
            try:
                self._on_key(str(data["name"]))
            finally:
                self.send("key")
            return
        try:
            if (kept := self._assemble(data)) is not None:
                self._on_restore(kept, str(data["explore"]), bool(data["reloaded"]))
        finally:
            if data["last"]:
                self.send("restored")


class Scene(_Component):
    """A Plotly figure."""

    figure = param.String('{"data": [], "layout": {}}')
    label = param.String("")
    library = param.String("")
    _esm = asset("js/scene.js")

    def __init__(self, label: str) -> None:
        dist = Path(pn.__file__).parent / "dist"
        script = next(dist.glob("bundled/plotlyplot/plotly-*.min.js")).relative_to(dist)
        super().__init__(label=label, library=f"static/extensions/panel/{script.as_posix()}", css_classes=["fills"])

    def display(self, figure: dict[str, Any]) -> None:
        self.figure = json.dumps(figure, allow_nan=False)
