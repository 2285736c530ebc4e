"""All markup comes from the templates in assets, which escape every value."""

from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader

from louq_core.resources import ASSETS

TEMPLATES = Environment(
    loader=FileSystemLoader(ASSETS / "templates"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)


def part(macro: str, /, *args: Any, **kwargs: Any) -> str:
    """The markup of one macro in parts.html."""
    return part_of("parts.html", macro, *args, **kwargs)


def part_of(template: str, macro: str, /, *args: Any, **kwargs: Any) -> str:
    return str(getattr(TEMPLATES.get_template(template).module, macro)(*args, **kwargs))


@cache
def asset(path: str) -> str:
    return (ASSETS / path).read_text("utf-8")
