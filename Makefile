# Needs only Python 3.11 or later. Add PIP_FLAGS="-c constraints.txt" for the pinned versions.
PYTHON ?= python3
CORES ?= 4
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: run test lint

run: .venv/.run
	$(BIN)/python -m snakemake --cores $(CORES)

test: .venv/.test
	$(BIN)/python -m pytest -n 2 --dist loadfile

lint: .venv/.lint
	$(BIN)/python -m ruff check
	$(BIN)/python -m ruff format --check
	$(BIN)/python -m mypy
	$(BIN)/python -m snakefmt --check Snakefile workflow

.venv/.run: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) -e .
	echo installed > $@

.venv/.test .venv/.lint: .venv/.%: .venv/.run
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) -e ".[$*]"
	echo installed > $@
