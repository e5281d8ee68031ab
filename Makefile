# Needs only Python 3.11 or later. Pass Snakemake more arguments with ARGS="...".
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := sh envs/install.sh
WORKFLOW := $(BIN)/python -m suls workflow --cores $(CORES)

.PHONY: quick reproduce tables report pdf verify benchmark test test-slurm lint install

quick: install
	$(WORKFLOW) report --configfile config/quick.yaml $(ARGS)

reproduce: install
	$(WORKFLOW) report audit --configfile config/archive.yaml config/article.yaml config/reproduce.yaml $(ARGS)

tables report pdf: install
	$(WORKFLOW) $@ $(ARGS)

verify: install
	$(BIN)/python tools/verify_runs.py $(ARGS)

test: .venv/.development
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadgroup $(ARGS)

test-slurm: .venv/.development
	tests/cluster/with_slurm.sh $(BIN)/python -m pytest -m slurm tests/cluster $(ARGS)

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint --configfile config/tiny.yaml
	$(BIN)/lint-imports --no-logo
	$(BIN)/python -m mypy

benchmark: install
	$(INSTALL) --no-deps --requirement envs/requirements-benchmark.txt
	$(BIN)/python benchmarks/run.py results/benchmark.md $(ARGS)

install: .venv/.installed

# Kernels are compiled here, once, and not by each of thousands of jobs.
.venv/.installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) envs/check_python.py
	$(PYTHON) -m venv .venv
	$(INSTALL) --requirement envs/requirements.txt --editable .
	$(BIN)/python -c 'from suls.experiment.scheduling.launch import compile_kernels; compile_kernels()'
	touch $@

.venv/.development: envs/requirements-dev.txt .venv/.installed
	$(INSTALL) --requirement envs/requirements-dev.txt
	touch $@
