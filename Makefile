PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test hunt unsound check benchmarks pictures lock

run: .venv/run.installed
	$(BIN)/louq serve $(ARGS)

test: .venv/dev.installed
	$(BIN)/pytest --numprocesses auto -m "not hunt" $(ARGS)

hunt: .venv/dev.installed
	$(BIN)/pytest --numprocesses auto -m hunt $(ARGS)

unsound: .venv/dev.installed
	$(BIN)/python -m tests.unsound $(ARGS)

check: .venv/dev.installed node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent check

benchmarks: .venv/benchmark.installed
	for name in solver service large reading campaigns models loop chain dashboard classroom; do $(BIN)/python -m tests.benchmarks.$$name || exit 1; done

pictures: .venv/dev.installed
	$(BIN)/python -m tests.browser.pictures

# Needs uv. The lock holds every extra, for every platform and supported Python; tests/check_wheels.py checks that.
lock:
	uv pip compile pyproject.toml --all-extras --universal --fork-strategy fewest --python-version 3.11 --no-header --no-annotate -q -o requirements.lock

node_modules/.package-lock.json: package.json package-lock.json
	@command -v npm >/dev/null || { echo "Checking the JavaScript needs Node.js 18.18 or later, with npm."; exit 1; }
	npm ci --ignore-scripts --no-audit --no-fund

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 16) and "louq needs Python 3.11 to 3.15. Name one: make PYTHON=python3.12")'
	@echo "Making a Python environment for louq in .venv."
	$(PYTHON) -m venv .venv

# pip names each package as it fetches it, but is silent while it unpacks them. So the time is printed beside the
# command that follows this, until its shell ends.
TICKING = (seconds=0; while sleep 5 && kill -0 $$$$ 2>/dev/null; do \
	seconds=$$((seconds + 5)); echo "Still installing, after $$seconds s."; done) & trap "kill $$!" EXIT;

.venv/run.installed: WHAT := louq and the libraries it needs (NumPy, SciPy, Panel and others)
.venv/dev.installed: WHAT := louq and the tools that test it (pytest, Playwright, ruff, mypy and others)
.venv/dev.installed: EXTRA := [dev]
.venv/benchmark.installed: WHAT := louq and the tools of its benchmarks (mystic, Playwright and others)
.venv/benchmark.installed: EXTRA := [benchmark]

.venv/%.installed: pyproject.toml requirements.lock | $(BIN)/python
	@echo "Installing $(WHAT) into .venv."
	@echo "The versions are those of requirements.lock. This takes a minute or two, and only the first time."
	@$(TICKING) $(BIN)/python -m pip install --disable-pip-version-check --constraint requirements.lock --editable '.$(EXTRA)'
	@touch $@
