PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PACKAGES := agents classroom clearing cli dynamics market reports scenarios

.PHONY: demo test manual keys lint

demo: $(VENV)/.installed
	$(BIN)/stabmarket run ieee39 --out out/ieee39

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --ignore tests/manual

# Runs the notebooks, and every command and snippet in the docs.
manual: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto tests/manual

# Writes docs/keys.md from the docstrings of the scenario schema.
keys: $(VENV)/.installed
	$(BIN)/python docs/keys.py

# mypy finds the folders under their installed names through a link.
lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing && ln -sfn ../.. build/typing/stabmarket
	MYPYPATH=build/typing $(BIN)/mypy $(PACKAGES:%=-p stabmarket.%)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
