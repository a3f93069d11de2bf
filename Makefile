# Each target sets up what it needs in .venv. Name another interpreter with PYTHON=python3.12.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif

INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
MARK = $(BIN)/python -c "open('$@', 'w').close()"
DEMO := build/demo
SAMPLE := --day 2025-07-15 --input sample_data --store $(DEMO)/settlements

.PHONY: demo test lint

demo: .venv/installed
	$(BIN)/prd-settle compute $(SAMPLE) --out $(DEMO)/posted
	$(BIN)/prd-settle compute $(SAMPLE) --case sample_data/case --out $(DEMO)/modeled

test: lint
	$(BIN)/pytest --quiet --numprocesses auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/sqlfluff lint sql
	$(BIN)/lint-imports

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) .
	@$(MARK)

.venv/installed-dev: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) ".[dev]"
	@$(MARK)
