"""The base of every page and part of a page: it watches stores, runs jobs, and lets go of both when closed."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ParamSpec, TypeVar

import panel as pn
import param

from louq_app.present.markup import part
from louq_app.web.jobs.slot import Slot
from louq_app.web.visit import Visit
from louq_app.web.widgets.components import Buttons, Checkbox, FilePicker, Html
from louq_core.errors import LouqError
from louq_core.files.limits import check_size

P = ParamSpec("P")
V = TypeVar("V", bound="View")
W = TypeVar("W", bound=pn.viewable.Viewable)


class View:
    """`panel` is what to show. `keys` maps the names of keys to what they do while this view is shown."""

    panel: Any

    def __init__(self, visit: Visit) -> None:
        self.visit, self.look = visit, visit.look
        self.keys: dict[str, Callable[[], None]] = {}
        self._on_close: list[Callable[[], None]] = []
        self._showing = False

    def close(self) -> None:
        while self._on_close:
            self._on_close.pop()()

    def named(self, plot: Any) -> Any:
        """A figure that scripts find by its name. The browser forgets a closed one only later, so it gives it up."""
        self._on_close.append(lambda: plot.update(name=None))
        return plot

    def own(self, child: V) -> V:
        self._on_close.append(child.close)
        return child

    def watch(self, store: param.Parameterized, names: str, update: Callable[[], object], *, now: bool = True) -> None:
        """Call `update` when any of the store's parameters change."""
        # An event that is under way still reaches a watcher that was removed by an earlier one.
        is_live = True

        def run(*_: Any) -> None:
            if is_live:
                with self.quietly():
                    update()

        def stop() -> None:
            nonlocal is_live
            is_live = False
            store.param.unwatch(watcher)

        watcher = store.param.watch(run, names.split())
        self._on_close.append(stop)
        if now:
            run()

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """Values that are given to widgets in here are not taken for the user's."""
        showing, self._showing = self._showing, True
        try:
            yield
        finally:
            self._showing = showing

    def guard(self, action: Callable[P, object]) -> Callable[P, None]:
        """`action`, with its changes sent as one batch, and bad input shown as a message."""

        def guarded(*args: P.args, **kwargs: P.kwargs) -> None:
            with pn.io.hold():
                try:
                    self.visit.forgive()
                    action(*args, **kwargs)
                except LouqError as error:
                    self.visit.complain(str(error))

        return guarded

    def slot(self) -> Slot:
        slot = self.visit.new_slot()
        self._on_close.append(slot.clear)
        return slot

    def activity(self, slot: Slot, *, cancellable: bool = True) -> Html:
        """What the slot is doing, with a button to cancel it."""
        line = Html(on_action=lambda *_: slot.cancel())

        def show() -> None:
            line.param.update(html=part("activity", slot.status, slot.running, cancellable), visible=bool(slot.status))

        self.watch(slot, "phase status", show)
        return line

    def buttons(self, actions: Mapping[str, Callable[[], object]], primary: str = "") -> Buttons:
        return Buttons({label: self.guard(action) for label, action in actions.items()}, primary)

    def control(self, widget: W, action: Callable[[Any], object] | None = None, style: str = "field") -> W:
        """`widget`, with `action` called for each value that the user gives it."""
        widget.param.update(margin=0, width=None, css_classes=[*widget.css_classes, *style.split()])
        if action:
            act = self.guard(self._undone_if_refused(widget, action))

            def changed(event: Any) -> None:
                if not self._showing:
                    act(event.old, event.new)

            widget.param.watch(changed, "value")
        return widget

    def _undone_if_refused(self, widget: Any, action: Callable[[Any], object]) -> Callable[[Any, Any], None]:
        """A tick or a choice that is refused would state what the number beside it does not use. Typed text stays."""

        def act(old: Any, new: Any) -> None:
            try:
                action(new)
            except LouqError:
                if isinstance(widget, Checkbox | pn.widgets.Select):
                    with self.quietly():
                        widget.value = old
                raise

        return act

    def select(
        self,
        label: str,
        options: Mapping[str, Any],
        value: Any,
        action: Callable[[Any], object] | None = None,
        style: str = "choice",
    ) -> pn.widgets.Select:
        return self.control(pn.widgets.Select(label=label, options=dict(options), value=value), action, style)

    def entry(
        self,
        label: str,
        value: str = "",
        action: Callable[[str], object] | None = None,
        style: str = "field",
        hint: str = "",
    ) -> Any:
        """A box for text. Panel types its value as optional, but it is never None here."""
        return self.control(pn.widgets.TextInput(label=label, value=value, placeholder=hint), action, style)

    def checkbox(self, label: str, value: bool, action: Callable[[bool], object] | None = None) -> Checkbox:
        return self.control(Checkbox(label, value), action, "")

    def picker(self, label: str, action: Callable[[str, bytes], object]) -> FilePicker:
        return FilePicker(label, self.guard(action), self.guard(check_size))
