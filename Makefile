PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# pip compiles what it installs, but not an editable checkout.
COMPILE := $(BIN)/python -m compileall -q cdodash

.PHONY: run test lint data bench clean

run: $(VENV)/.app
	$(BIN)/cdodash serve $(ARGS)

test: $(VENV)/.dev
	$(BIN)/python tests/browser/chromium.py
	$(BIN)/pytest $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

data: $(VENV)/.app
	$(BIN)/python -m cdodash.storage.build_data

bench: $(VENV)/.dev
	$(BIN)/python tests/browser/chromium.py
	$(COMPILE)
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) .venv-peer build dist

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
