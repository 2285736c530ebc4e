PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test check benchmarks pictures lock

run: .venv/run.installed
	$(BIN)/louq serve $(ARGS)

test: .venv/dev.installed
	$(BIN)/pytest $(ARGS)

check: .venv/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmarks: .venv/benchmark.installed
	for name in solver reading campaigns dashboard classroom; do $(BIN)/python -m tests.benchmarks.$$name || exit 1; done

pictures: .venv/dev.installed
	$(BIN)/python -m tests.browser.pictures

# Needs uv. The lock holds every extra, for every platform and Python from 3.11 on.
lock:
	uv pip compile pyproject.toml --all-extras --universal --fork-strategy fewest --python-version 3.11 --no-header --no-annotate -q -o requirements.lock

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "louq needs Python 3.11 or newer. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/%.installed: pyproject.toml requirements.lock | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint requirements.lock --editable '.$(if $(filter run,$*),,[$*])'
	@touch $@
