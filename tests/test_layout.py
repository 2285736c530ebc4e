"""The promises about the code's shape: a fixed public list, and imports that run one way."""

import ast
import inspect
from pathlib import Path

import pytest

import louq_core

ROOT = Path(__file__).parents[1]
# A module may import only from its own layer and those before it.
LAYERS = [
    "louq_core",
    "louq_core.knowledge",
    "louq_core.bounds",
    "louq_core.analysis",
    "louq_core.study",
    "louq_core.files",
    "louq_app",
    "louq_app.present",
    "louq_app.web",
    "louq_app.web.jobs",
    "louq_app.web.state",
    "louq_app.web.widgets",
    "louq_app.web.pages",
    "louq_app.cli",
]
# These tie the layers together.
ENTRY_POINTS = (
    "louq_core.__init__",
    "louq_app.__main__",
    "louq_app.web.server",
    "louq_app.web.visit",
    "louq_core.study",
    "louq_app.web.lessons",
)
# Released names and arguments. They may be added to, and never taken away.
RELEASED = {
    "Problem": (
        "points values ranges lipschitz threshold mean_at_least mean_at_most fails tolerance error independent ids"
        " names"
    ),
    "Rig": "steps levels ranges limits candidates pending error",
    "Bound": "attained proved status witness",
    "bound": "problem gap time_limit callback",
    "diameters": "problem time_limit",
    "explain": "problem gap time_limit callback",
    "plan": "problem shots rig executor callback",
    "load_study": "source",
}


def imports():
    for base, package in ((ROOT, "louq_core"), (ROOT / "app", "louq_app")):
        for path in (base / package).rglob("*.py"):
            module = ".".join(path.relative_to(base).with_suffix("").parts)
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    yield module, getattr(node, "module", None) or node.names[0].name


def layer(module):
    return max(n for n, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}."))


def test_imports_run_one_way():
    ours = [
        (module, target)
        for module, target in imports()
        if target.startswith("louq_") and not module.startswith(ENTRY_POINTS)
    ]
    assert [(module, target) for module, target in ours if layer(target) > layer(module)] == []


def test_the_core_imports_no_user_interface():
    used = {target.split(".")[0] for module, target in imports() if module.startswith("louq_core")}
    assert not used & {"panel", "bokeh", "holoviews", "param", "typer", "louq_app"}


def test_the_public_list():
    assert set(louq_core.__all__) == {*RELEASED, "LouqError", "BadInput", "InconsistentData", "UnreachableMean"}


@pytest.mark.parametrize("name", RELEASED)
def test_released_arguments_stay(name):
    assert (
        list(inspect.signature(getattr(louq_core, name)).parameters)[: len(RELEASED[name].split())]
        == RELEASED[name].split()
    )
