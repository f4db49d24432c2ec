# Every target sets up what it needs in a local .venv. Only Python 3.11 or later is required.
PYTHON ?= python3
BIN := .venv/bin
# With worksteal the workers begin far apart, so they seldom compile the same kernel or both start a browser.
PYTEST := $(BIN)/python -m pytest -n 2 --dist worksteal

.PHONY: demo serve quick test bytecode lint benchmark clean

demo: .venv/.nestloc
	$(BIN)/nestloc demo

# With "gis", so that the page takes every kind of file.
serve: .venv/.nestloc-web,gis
	$(BIN)/nestloc serve

# The first test of each file.
quick: bytecode
	$(PYTEST) --quick

test: bytecode
	$(PYTEST)

# Where PYTHONDONTWRITEBYTECODE is set, each process that a test starts would otherwise parse all the source again.
bytecode: .venv/.nestloc-test
	$(BIN)/python -m compileall -q nestloc models solvers

lint: .venv/.nestloc-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# spopt is a peer in the benchmark and no dependency of the product.
benchmark: .venv/.nestloc-test
	$(BIN)/python -m pip install --quiet "spopt>=0.6,<1"
	$(BIN)/python -m tests.benchmarks $(SUITES)

clean:
	rm -rf .venv nestloc-demo

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.nestloc: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.nestloc-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
