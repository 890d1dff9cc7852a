PYTHON ?= python3
BIN := .venv/bin
PACKAGES := domain projections consumers infra ugovor

.PHONY: demo test test-floors lint bench soak mutants pins

demo: .venv/.installed
	@$(BIN)/ugovor demo

test: lint
	$(BIN)/pytest -q -n 3 --dist worksteal

lint: .venv/.developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.developing
	$(BIN)/python -m tests.benchmarks $(ARGS)

soak: .venv/.developing
	$(BIN)/python -m tests.soak $(ARGS)

mutants: .venv/.developing
	$(BIN)/python -m tests.mutants $(ARGS)

# The tests on the lowest versions that pyproject.toml allows, in an environment of their own.
test-floors: .venv/.developing
	$(PYTHON) -m venv .venv/floors
	$(BIN)/python -m tests.floors > .venv/floors/constraints.txt
	.venv/floors/bin/pip install --quiet --constraint .venv/floors/constraints.txt --editable '.[dev]'
	.venv/floors/bin/pytest -q -n 3 --dist worksteal $(ARGS)

# Writes the versions now installed as the ones to install from here on.
pins: .venv/.developing
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ugovor needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	@$(BIN)/python -m compileall -q $(PACKAGES)
	@touch $@

.venv/.developing: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	@$(BIN)/python -m compileall -q $(PACKAGES)
	@touch $@ .venv/.installed
