# Needs only Python 3.11 or later and make. Everything is installed into $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DEMO_SCAN := fixtures/iso-flange.tif

.PHONY: demo test lint bench install clean

demo: $(VENV)/.installed
	$(BIN)/cadconv convert $(DEMO_SCAN) -o out/demo.dxf --report out/demo.json --preview out/demo.png --force

test: lint
	$(BIN)/pytest -ra

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: install
	$(BIN)/python scripts/bench.py

install: $(VENV)/.installed-dev

clean:
	rm -rf out build dist *.egg-info .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q cadconv
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[cluster,dev]'
	$(BIN)/python -m compileall -q cadconv
	touch $@ $(VENV)/.installed
