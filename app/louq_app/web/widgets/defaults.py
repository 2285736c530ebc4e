"""Bokeh copies and validates a property's default each time that it is read, which slows the building of every page."""

from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor

_IMMUTABLE = (type(None), bool, int, float, str)


@cache
def remember_defaults() -> None:
    """From now on, a default that is the same for every model of a class is worked out once."""
    work_out = PropertyDescriptor._get_default
    known: dict[tuple[type, str], Any] = {}

    def get_default(self: PropertyDescriptor[Any], obj: HasProps) -> Any:
        if self.name in (obj.themed_values() or ()):
            return work_out(self, obj)
        key = (type(obj), self.name)
        if key in known:
            return known[key]
        default = work_out(self, obj)
        if type(default) in _IMMUTABLE and not self.has_unstable_default(obj):
            known[key] = default
        return default

    PropertyDescriptor._get_default = get_default  # type: ignore[method-assign]
