VENV ?= .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif
PACKAGES := agents classroom clearing cli dynamics market reports scenarios

.PHONY: demo test system manual site lowest reference lint

demo: $(VENV)/.installed
	$(BIN)/stabmarket run ieee39 --out out/ieee39

# Many tests start a new Python, which need not then compile the project again. The tests
# fill every core, so linear algebra keeps to one thread.
test: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q $(PACKAGES)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal --ignore tests/manual -m "not system"

# Runs the tests that build the package, kill real processes, or drive a browser or Dask cluster.
system: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --dist loadfile --ignore tests/manual -m system

# Runs the notebooks, every command and snippet in the docs, and the docstrings' examples.
manual: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto tests/manual

# Runs a sample of the tests on the lowest versions that pyproject.toml allows.
lowest:
	$(PYTHON) tests/lowest.py

# Builds the manual as a site in build/site. Any warning, such as a broken link, is an error.
site: $(VENV)/.installed-dev
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . build/site

# Writes docs/keys.md from the scenario schema, and docs/results.md from reports/columns.toml.
reference: $(VENV)/.installed
	$(BIN)/python docs/keys.py
	$(BIN)/python docs/tables.py

# mypy finds the folders under their installed names through a link.
lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing && ln -sfn ../.. build/typing/stabmarket
	MYPYPATH=build/typing $(BIN)/mypy -m stabmarket $(PACKAGES:%=-p stabmarket.%)

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	echo installed > $@

$(VENV)/.installed-dev: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	echo installed > $@
