"""An immutable value with undo and redo."""

from collections import deque
from typing import Any, Generic, TypeVar

import param

T = TypeVar("T")
_DEPTH = 200


class History(param.Parameterized, Generic[T]):
    """`moving` is true during a drag, all of which is one step to undo."""

    value: param.Parameter[T] = param.Parameter()
    moving = param.Boolean(False)

    def __init__(self, value: T, **params: Any) -> None:
        super().__init__(value=value, **params)  # type: ignore[no-untyped-call]
        self._past: deque[T] = deque(maxlen=_DEPTH)
        self._future: list[T] = []

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def change(self, value: T, *, final: bool = True) -> None:
        if not self.moving:
            if value == self.value:
                return
            self._past.append(self.value)
            self._future.clear()
        self.param.update(value=value, moving=not final)

    def _start_afresh(self) -> list[T]:
        """Forget all steps, and return those that could have been undone."""
        past = list(self._past)
        self._past.clear()
        self._future.clear()
        return past

    def undo(self) -> None:
        if self._past:
            self._future.append(self.value)
            self.param.update(value=self._past.pop(), moving=False)

    def redo(self) -> None:
        if self._future:
            self._past.append(self.value)
            self.param.update(value=self._future.pop(), moving=False)
