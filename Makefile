# `make demo` and `make test` need only Python 3.11 or later. The first run sets up the virtual environment.
PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= test
PYTEST ?=

BIN := $(VENV)/bin
comma := ,
APP := $(VENV)/.installed
TOOLS := $(VENV)/.installed-$(subst $(comma),-,$(EXTRAS))

.PHONY: demo test lint samples clean

demo: $(APP)
	$(BIN)/docenc encode samples/pages -o demo/mill.xml --title "The Mill on the Marsh"
	$(BIN)/docenc render demo/mill.xml -o demo/pages
	$(BIN)/docenc decode demo/mill.xml --lang en
	$(BIN)/docenc export demo/mill.xml -o demo/mill.pdf
	$(BIN)/docenc export demo/mill.xml -o demo/mill.html
	@echo "Open demo/mill.pdf or demo/mill.html, or run: $(BIN)/docenc review demo/mill.xml"

test: $(TOOLS)
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile $(PYTEST)

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

samples: $(APP)
	$(BIN)/python samples/typeset.py samples

clean:
	rm -rf demo build dist .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("docenc needs Python 3.11 or later; try: make PYTHON=python3.12" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

$(APP): pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --prefer-binary --editable .
	touch $@

$(TOOLS): pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --prefer-binary --editable ".[$(EXTRAS)]"
	touch $(APP) $@
