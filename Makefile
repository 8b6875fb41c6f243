# Needs only Python 3.11 or later and make. Everything is installed into $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DEMO_SCAN := fixtures/iso-flange.tif

SHARDS ?= 220

.PHONY: demo test lint bench evaluate calibrate fonts sheets segmenter recogniser install clean

demo: $(VENV)/.installed
	$(BIN)/cadconv convert $(DEMO_SCAN) -o out/demo.dxf --report out/demo.json --preview out/demo.png --force

test: lint
	$(BIN)/pytest -ra

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: install
	PYTHONPATH=. $(BIN)/python scripts/bench.py

evaluate: install fonts
	$(BIN)/python -m training.evaluate
	$(BIN)/python -m training.sketches

calibrate: install fonts
	$(BIN)/python -m training.spelling
	$(BIN)/python -m training.calibrate text
	$(BIN)/python -m training.calibrate dimensions
	$(BIN)/python -m training.calibrate sureness 300

# The generator's fonts and word lists are Debian packages.
fonts:
	training/install-fonts

sheets: install fonts
	$(BIN)/python -m training.shards out/sheets/validation 0 1
	seq 0 20 $$(($(SHARDS) - 1)) | xargs -P 2 -I N sh -c '$(BIN)/python -m training.shards out/sheets/train N $$((N + 19))'

# Each goes on from its checkpoint in out/, and writes its weights into cadconv/networks/.
segmenter recogniser: sheets $(VENV)/.installed-training
	$(BIN)/python -m training.$@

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

$(VENV)/.installed-training: $(VENV)/.installed-dev
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[training]'
	touch $@

$(VENV)/.installed-modeller: $(VENV)/.installed-dev
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[modeller]'
	touch $@
