PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# pip compiles what it installs, but not an editable checkout.
COMPILE := $(BIN)/python -m compileall -q cdodash

# Tests run on every core, each in one thread: the arrays are too small to gain from more.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 $(BIN)/pytest
PARALLEL := -n auto --dist worksteal
QUICK := --ignore tests/browser -m "not slow"

.PHONY: run check test test-lowest lint data pictures bench clean

run: $(VENV)/.app
	$(BIN)/cdodash serve $(ARGS)

check: lint
	$(PYTEST) $(PARALLEL) $(QUICK) $(ARGS)

test: $(VENV)/.dev
	$(BIN)/python tests/browser/chromium.py
	$(PYTEST) $(PARALLEL) $(ARGS)

# The quick tests, with each requirement at its lower bound.
test-lowest: BIN := .venv-lowest/bin
test-lowest:
	$(PYTHON) -m venv .venv-lowest
	sed 's/>=/==/; s/,<.*//' requirements.txt > .venv-lowest/lowest.txt
	$(BIN)/python -m pip install --quiet --constraint .venv-lowest/lowest.txt --editable '.[test]'
	$(PYTEST) $(PARALLEL) $(QUICK) $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/biome lint --error-on-warnings --no-errors-on-unmatched assets

data: $(VENV)/.app
	$(BIN)/python -m cdodash.storage.build_data

pictures: $(VENV)/.dev
	$(BIN)/python tests/browser/chromium.py
	$(BIN)/python -m docs.pictures

bench: $(VENV)/.dev
	$(BIN)/python tests/browser/chromium.py
	$(COMPILE)
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) .venv-peer .venv-lowest build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.app: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(COMPILE)
	touch $@

$(VENV)/.dev: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(COMPILE)
	touch $@ $(VENV)/.app
