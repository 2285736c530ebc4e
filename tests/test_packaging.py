"""An installed louq works away from the checkout. The dependencies are borrowed, so no network is needed."""

import shutil
import subprocess
import sys
import sysconfig
import urllib.request
import venv
from pathlib import Path

import pytest

from tests.browser.driver import served

ROOT = Path(__file__).parents[1]


def run(*command, cwd=None):
    return subprocess.run(list(map(str, command)), cwd=cwd, check=True, capture_output=True, encoding="utf-8").stdout


def page(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60) as answer:
        return answer.read().decode()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_runs_outside_the_checkout(source, tmp_path, monkeypatch):
    if source == "git" and not ((ROOT / ".git").exists() and shutil.which("git")):
        pytest.skip("Installing from a git URL needs git and a clone.")
    monkeypatch.delenv("PYTHONPATH", raising=False)  # it could lead back to the checkout
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    run(
        *pip,
        "wheel",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "-w",
        tmp_path,
        ROOT if source == "wheel" else f"git+{ROOT.as_uri()}",
    )
    venv.create(home := tmp_path / "home")
    scripts, packages = (
        Path(sysconfig.get_path(name, "venv", {"base": home, "platbase": home})) for name in ("scripts", "purelib")
    )
    run(*pip, "--python", home, "install", "--no-deps", "--no-index", *tmp_path.glob("*.whl"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    assert str(home) in run(
        scripts / "python", "-c", "from louq_core.resources import ASSETS; print(ASSETS)", cwd=tmp_path
    )
    assert "0.9353" in run(scripts / "louq", "bound", "sphir", cwd=tmp_path)
    with served([scripts / "louq", "serve", "--no-browser", "--workers", "1"], tmp_path / "log", cwd=tmp_path) as (
        url,
        _,
    ):
        assert "louq.styleComponents" in page(url)
