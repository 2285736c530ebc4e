"""The command line in a narrow terminal, in a Windows pipe, and under Ctrl-C."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from rich.console import Console
from typer.testing import CliRunner

from louq_app import cli
from louq_app.cli import output, paths
from louq_app.cli.spelling import spelled
from louq_core.files.study_file import example
from louq_core.files.study_writer import study_bytes

LOUQ = [sys.executable, "-m", "louq_app"]


@pytest.mark.parametrize("width", [10, 40, 80])
@pytest.mark.parametrize("inputs", [2, 7, 12])
def test_a_number_never_breaks(monkeypatch, capsys, inputs, width):
    monkeypatch.setattr(output, "_out", Console(soft_wrap=True, width=width))
    rows = [[f"-{row + 1}.{column:02}45678e-05" for column in range(inputs)] for row in range(3)]
    headers = [f"temperature_{column} (°C)" for column in range(inputs)]
    output.print_table([*headers, "note"], [[*row, "a remark that is long enough to wrap, " * 3] for row in rows])
    printed = capsys.readouterr().out
    assert all(printed.split().count(number) == 1 for row in rows for number in row)
    assert max(map(len, printed.splitlines())) <= max(width, 25)
    for line in printed.splitlines():
        if "e-05" in line and "#" in printed:  # in each part, a row has its own number
            label, first = line.split()[:2]
            assert first.startswith(f"-{label}.")


def test_a_table_that_fits_is_whole(monkeypatch, capsys):
    monkeypatch.setattr(output, "_out", Console(soft_wrap=True, width=80))
    output.print_table(["x", "what it is"], [[0.5, "[red]a remark of some thirty letters"]])
    lines = [line.rstrip() for line in capsys.readouterr().out.splitlines()]
    assert lines == ["  x    what it is", "  0.5  [red]a remark of some thirty letters"]


def test_signs_are_spelled_only_where_the_encoding_lacks_them():
    text = "P̂ ≤ 10⁻⁶ at θ₁ = −2 ± 1 °C, 温"
    assert spelled(text, "cp1252") == r"P-hat <= 10^-6 at theta_1 = -2 ± 1 °C, \u6e29"
    assert spelled(text, "utf-8") == text


def test_a_cp1252_pipe_is_readable():
    def piped(*arguments):
        done = subprocess.run([*LOUQ, *arguments], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
        return (done.stdout + done.stderr).decode("cp1252")

    table = piped("sweep", "sphir", "--points", "2", "--workers", "1")
    assert "Threshold (theta)" in table
    assert not set(table) & set("?\\")
    assert 'no study file "P-hat"' in piped("bound", "P̂")
    assert 'no study file "P̂"' in json.loads(piped("bound", "P̂", "--json"))["error"]["message"]


@pytest.fixture
def on_windows(monkeypatch, tmp_path):
    monkeypatch.setattr(paths, "SHELL_EXPANDS", False)
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    for name in ("a1.toml", "a2.toml", "a[1].toml", "$HOME.toml"):
        (tmp_path / name).write_bytes(study_bytes(example("sphir")))
    return lambda command: CliRunner().invoke(cli.build(), command.split(), catch_exceptions=False)


def test_paths_get_patterns_and_the_home_folder(on_windows, tmp_path):
    assert on_windows("bound ~/a?.toml sphir --json").stdout.count('"proved"') == 3
    assert on_windows("sweep *2.toml --points 2 --workers 1 -o ~/curve.csv").exit_code == 0
    assert (tmp_path / "curve.csv").exists()
    assert paths.several(["a[1].toml", "$HOME.toml", "none*"]) == ["a[1].toml", "$HOME.toml", "none*"]
    several = on_windows("sweep a?.toml")
    assert (several.exit_code, "matches 2 files" in several.output) == (2, True)


def test_nothing_else_is_expanded(on_windows, monkeypatch):
    assert 'Cannot sweep over "*2.toml"' in on_windows("sweep sphir --over *2.toml").output
    options = {}
    monkeypatch.setattr(cli, "build", lambda names: options.update)
    monkeypatch.setattr(cli.spelling, "spell_out_on", lambda stream: None)
    cli.main()
    assert options["windows_expand_args"] is False


def test_a_unix_shell_has_the_last_word(on_windows, monkeypatch):
    monkeypatch.setattr(paths, "SHELL_EXPANDS", True)
    assert paths.several(["~/a?.toml"]) == ["~/a?.toml"]


def seconds_of_workers(process):
    seconds = []
    for child in process.children():
        with suppress(psutil.NoSuchProcess):
            if "--multiprocessing-fork" in child.cmdline():
                seconds.append(child.cpu_times().user)
    return seconds


@pytest.mark.skipif(os.name == "nt", reason="It sends Ctrl-C as a Unix terminal does.")
@pytest.mark.parametrize("worked", [0.1, 1.5], ids=["loading", "working"])
def test_ctrl_c_during_a_plan_prints_no_traceback(worked):
    process = psutil.Popen(
        [*LOUQ, "plan", "sphir", "--shots", "200", "--workers", "2"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a test run in the background ignores it
    )
    try:
        while max(seconds_of_workers(process), default=0) < worked:
            assert process.poll() is None
            time.sleep(0.1)
        os.killpg(process.pid, signal.SIGINT)
        printed = process.communicate(timeout=90)[0].decode()
    finally:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    assert "Traceback" not in printed
    assert "KeyboardInterrupt" not in printed
