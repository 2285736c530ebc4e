"""JavaScript modules joined into one script, so that a page needs no further request and louq no bundler.

Only these forms are understood, each at the start of a line: `import {a, b} from "./file.js"`, and `export` before
`function`, `class` or `const`. Modules may not import each other in a circle.
"""

import posixpath
import re
from functools import cache
from graphlib import TopologicalSorter

from louq_app.present.markup import asset

_IMPORT = re.compile(r'^import (\{[\w\s,]*\}) from "(\.[^"]+)";?$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function|class|const) (\w+))", re.MULTILINE)
_OTHER_FORM = re.compile(r"^(?:import|export)\b.*", re.MULTILINE)


@cache
def linked(entry: str) -> str:
    """An expression whose value holds the exports of `entry`, a path within assets/js."""
    needs: dict[str, list[str]] = {}
    waiting = [entry]
    while waiting:
        if (path := waiting.pop()) not in needs:
            needs[path] = [_resolved(path, target) for _, target in _IMPORT.findall(asset(f"js/{path}"))]
            waiting += needs[path]
    modules = "".join(_wrapped(path) for path in TopologicalSorter(needs).static_order())
    return f'(() => {{\n"use strict"\nconst modules = {{}}\n{modules}return modules["{entry}"]\n}})()'


def _resolved(path: str, target: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(path), target))


def _wrapped(path: str) -> str:
    source = asset(f"js/{path}")
    names = ", ".join(name for _, name in _EXPORT.findall(source))
    body = _IMPORT.sub(lambda found: f'const {found[1]} = modules["{_resolved(path, found[2])}"];', source)
    body = _EXPORT.sub(r"\1", body)
    if other := _OTHER_FORM.search(body):
        raise ValueError(f"{path} has a form that cannot be linked: {other[0]}")
    return f'modules["{path}"] = (() => {{\n{body}\nreturn {{{names}}}\n}})();\n'
