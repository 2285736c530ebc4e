"""The promises about the code's shape: a fixed public list, and imports that run one way."""

import ast
import inspect
from fnmatch import fnmatchcase
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import louq_core

ROOT = Path(__file__).parents[1]
# A module may import only from its own layer and those before it. It is in the layer with the longest name that fits.
LAYERS = [
    "louq_core",
    "louq_core.knowledge",
    "louq_core.bounds",
    "louq_core.analysis",
    "louq_core.study",
    "louq_core.files",
    "louq_core.loop",
    "louq_core.__init__",
    "louq_app",
    "louq_app.present",
    "louq_app.web",
    "louq_app.web.jobs",
    "louq_app.web.state",
    "louq_app.web.lessons",
    "louq_app.web.visit",
    "louq_app.web.widgets",
    "louq_app.web.pages",
    "louq_app.web.server",
    "louq_app.cli",
    "louq_app.__main__",
]
# Released names and arguments. They may be added to, and never taken away.
RELEASED = {
    "Problem": (
        "points values ranges lipschitz threshold mean_at_least mean_at_most fails tolerance error independent ids"
        " names slopes limits scale exponent setting_error service log confidence planned_from relation"
    ),
    "Rig": "steps levels ranges limits candidates pending error",
    "Bound": "attained proved status witness least sampled",
    "bound": "problem gap time_limit callback",
    "diameters": "problem time_limit",
    "explain": "problem gap time_limit callback",
    "plan": "problem shots rig executor callback",
    "load_study": "source",
    "response": "problem quantiles gap time_limit callback",
    "simulate": "problem function budget acceptable gap save executor at_once rig callback",
}


def named_imports(module, source, modules):
    """The dotted names that a module imports anywhere in its source. A package's own file is `package.__init__`."""
    package = module.rpartition(".")[0]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                whole = f"{base}.{alias.name}"
                yield whole if whole in modules or f"{whole}.__init__" in modules else base
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
            pattern = resolve_name(name_pattern(module, node.args[0]), package)
            if "*" in pattern:
                yield from (name for name in modules if name != module and fnmatchcase(name, pattern))
            else:
                yield pattern


def name_pattern(module, node):
    """The names that an expression can give, with * for each part that is known only at run time."""
    if isinstance(node, ast.Constant):
        return node.value
    if isinstance(node, ast.JoinedStr):
        return "".join(name_pattern(module, part) for part in node.values)
    if isinstance(node, ast.FormattedValue) and ast.unparse(node.value) == "__name__":
        return module.removesuffix(".__init__")
    return "*"


def import_graph(sources):
    """For each module, all that it imports: what it names, and the packages that Python enters on the way."""
    graph = {}
    for module, source in sources.items():
        graph[module] = set()
        for name in named_imports(module, source, sources):
            graph[module].add(f"{name}.__init__" if f"{name}.__init__" in sources else name)
            parts = name.split(".")
            # Every path into the core passes its public list, which is a layer of its own.
            for length in range(2, len(parts)):
                package = ".".join(parts[:length])
                if f"{package}.__init__" in sources and not module.startswith(f"{package}."):
                    graph[module].add(f"{package}.__init__")
    return graph


@cache
def our_graph():
    sources = {}
    for base, package in ((ROOT, "louq_core"), (ROOT / "app", "louq_app")):
        for path in (base / package).rglob("*.py"):
            sources[".".join(path.relative_to(base).with_suffix("").parts)] = path.read_text("utf-8")
    return import_graph(sources)


def layer(module):
    return max((name for name in LAYERS if f"{module}.".startswith(f"{name}.")), key=len)


def upward_imports(graph):
    return sorted(
        (module, target)
        for module, targets in graph.items()
        for target in targets
        if target in graph and LAYERS.index(layer(target)) > LAYERS.index(layer(module))
    )


def circle(graph):
    """The modules of one circle of imports, or none."""
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return set(error.args[1])
    return set()


def test_imports_run_one_way():
    assert upward_imports(our_graph()) == []


def test_imports_form_no_circle():
    assert circle(our_graph()) == set()


@pytest.mark.parametrize(
    "source",
    [
        "import louq_app.web.links",
        "import os, louq_app.web.links",
        "from louq_app.web.links import Link",
        "from louq_app.web import links",
        "from ..web import links",
        "def late():\n    from louq_app.web import links",
        "import_module('louq_app.web.links')",
        "importlib.import_module(f'louq_app.web.{name}')",
        "import_module(name)",
    ],
)
def test_every_way_to_import_is_seen(source):
    low, high = "louq_app.present.report", "louq_app.web.links"
    graph = import_graph({low: source, high: f"import {low}"})
    assert upward_imports(graph) == [(low, high)]
    assert circle(graph) == {low, high}


def test_a_circle_through_a_package_is_seen():
    sources = {"top.a": "import top.b.c", "top.b.__init__": "import top.a", "top.b.c": ""}
    assert circle(import_graph(sources)) == {"top.a", "top.b.__init__"}


def test_the_core_imports_no_user_interface():
    core = [targets for module, targets in our_graph().items() if module.startswith("louq_core")]
    used = {target.split(".")[0] for targets in core for target in targets}
    assert not used & {"panel", "bokeh", "holoviews", "param", "typer", "louq_app"}


def test_the_public_list():
    assert set(louq_core.__all__) == {*RELEASED, "LouqError", "BadInput", "InconsistentData", "UnreachableMean"}


@pytest.mark.parametrize("name", RELEASED)
def test_released_arguments_stay(name):
    assert (
        list(inspect.signature(getattr(louq_core, name)).parameters)[: len(RELEASED[name].split())]
        == RELEASED[name].split()
    )
