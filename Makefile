# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
ADELIE := $(VENV)-adelie
PYTEST := $(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

# Local copies of the paper's data spare a download: make paper DATA=fred-md.csv TCODES=trans.csv
FRED_MD := $(if $(DATA),--data "$(DATA)") $(if $(TCODES),--tcodes "$(TCODES)")

.PHONY: demo test lint test-slow bench paper

demo: $(VENV)/.installed
	mkdir -p build/demo
	cp lassodist/examples/sim.yaml build/demo
	$(BIN)/lassodist submit build/demo/sim.yaml -o build/demo/sim.zarr
	$(BIN)/lassodist table build/demo/sim.zarr

# The kernel is compiled first, so that the test processes do not each compile it.
test: lint
	$(BIN)/python -c "from lassodist.solver.lasso import warm_up; warm_up()"
	$(PYTEST) -m "not slow"

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

test-slow: $(VENV)/.installed-dev
	$(PYTEST) -m slow

bench: $(VENV)/.installed-dev $(ADELIE)/.installed
	$(BIN)/python benchmarks/speed.py --adelie-python $(ADELIE)/bin/python $(FRED_MD)
	$(BIN)/python benchmarks/shares.py $(FRED_MD)
	$(BIN)/python benchmarks/overhead.py

paper: $(VENV)/.installed
	$(BIN)/python paper/reproduce.py build/paper $(FRED_MD) $(PAPER_FLAGS)
	$(BIN)/python paper/agreement.py build/paper $(AGREEMENT_FLAGS) > build/paper/agreement.md

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed

# adelie pins an old NumPy, so it has an environment of its own.
$(ADELIE)/.installed:
	$(PYTHON) -m venv $(ADELIE)
	$(ADELIE)/bin/python -m pip install --quiet adelie
	touch $@
