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
EXPECT_3 := $(BIN)/python -c "import subprocess, sys; sys.exit(subprocess.call([sys.executable, '-m', 'prd_settle', *sys.argv[1:]]) != 3)"
DEMO := build/demo
RUN := $(BIN)/prd-settle
STORE := --store $(DEMO)/settlements
DATA := --input $(DEMO)/data $(STORE)
RECONCILE := reconcile --bill $(DEMO)/data/billing $(STORE) --out $(DEMO)/disputes

.PHONY: demo test test-long compiled lint lint-types lint-sql

# The steps of docs/guide.md. The bill has two planted differences, for which reconcile gives 3.
demo: .venv/installed
	@$(BIN)/python -c "import shutil; shutil.rmtree('$(DEMO)', ignore_errors=True)"
	$(RUN) init $(DEMO)/data
	$(RUN) compute --day 2025-07-15 $(DATA) --out $(DEMO)/results
	$(RUN) batch --start 2025-07-01 --end 2025-07-29 $(DATA)
	$(RUN) close --month 2025-07 --accrue $(DATA) --out $(DEMO)/books
	$(RUN) init $(DEMO)/data --late
	$(RUN) batch --start 2025-07-22 --end 2025-08-03 $(DATA)
	$(RUN) diff --month 2025-07 $(STORE)
	@echo $(RUN) $(RECONCILE)
	@$(EXPECT_3) $(RECONCILE)

test: lint compiled
	$(BIN)/pytest --quiet --numprocesses auto

# The slow variations that `make test` leaves out, and the types as on this system.
test-long: compiled
	$(BIN)/mypy
	$(BIN)/pytest --quiet --numprocesses auto -m long

# Where PYTHONDONTWRITEBYTECODE is set, each process that a test starts would compile the package.
compiled: .venv/installed-dev
	@$(BIN)/python -m compileall -q prd_settle

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	@$(MAKE) --no-print-directory --jobs 2 lint-types lint-sql

# As on Windows, which lacks parts of the standard library. The tests show what this system lacks.
lint-types:
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32

lint-sql:
	$(BIN)/sqlfluff lint --processes 0 sql

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) .
	@$(MARK)

.venv/installed-dev: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) ".[dev]"
	@$(MARK)
