"""Check that the lock has wheels for each supported Python and system. Run it with Python; it needs uv and an index."""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
PLATFORMS = ["x86_64-manylinux_2_28", "aarch64-apple-darwin", "x86_64-pc-windows-msvc"]


def supported_pythons():
    limits = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["requires-python"]
    first, past_last = map(int, re.fullmatch(r">=3\.(\d+),<3\.(\d+)", limits).groups())
    return [f"3.{minor}" for minor in range(first, past_last)]


def refusal(python, platform):
    """What uv says against installing the lock from wheels alone; nothing if it can."""
    with tempfile.TemporaryDirectory() as empty:
        command = ["uv", "pip", "install", "--dry-run", "--quiet", "--target", empty, "--only-binary", ":all:"]
        command += ["--python-version", python, "--python-platform", platform, "-r", "requirements.lock"]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    return (done.stderr or "uv failed") if done.returncode else ""


def main():
    failed = False
    for python in supported_pythons():
        for platform in PLATFORMS:
            reason = refusal(python, platform)
            print(f"Python {python} on {platform}: {reason or 'wheels for all'}", flush=True)
            failed |= bool(reason)
    return failed


if __name__ == "__main__":
    sys.exit(main())
