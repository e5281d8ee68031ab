# Needs only Python 3.11 or later. Pass Snakemake more arguments with ARGS="...".
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
WORKFLOW := $(BIN)/python -m suls workflow --cores $(CORES)

.PHONY: quick tables pdf test lint benchmark install

quick: install
	$(WORKFLOW) tables --configfile config/quick.yaml $(ARGS)

tables pdf: install
	$(WORKFLOW) $@ $(ARGS)

test: .venv/.development
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadgroup $(ARGS)

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python -m mypy

benchmark: install
	$(BIN)/python scripts/benchmark.py results/benchmark $(ARGS)

install: .venv/.installed

# Byte code and kernels are compiled here, once, and not by each of thousands of jobs.
.venv/.installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "suls needs Python 3.11 or later; name one with make PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(PIP) --requirement envs/requirements.txt --editable .
	$(BIN)/python -m compileall -q src
	$(BIN)/python -c 'import suls.methods.sddip'
	touch $@

.venv/.development: envs/requirements-dev.txt .venv/.installed
	$(PIP) --requirement envs/requirements-dev.txt
	touch $@
