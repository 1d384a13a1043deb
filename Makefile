PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The matrices are small, so BLAS threads only fight with the test workers.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo test corpus bench lint format clean

# Exit status 1 means that the bug was found. Its report is shown as far as the fix.
demo: $(VENV)/.installed
	$(BIN)/qasmproq fixtures/shor.qasm -o $(VENV)/shor.qasm
	$(BIN)/qasmproq run fixtures/shor.qasm --seed 1 | tail -n 1
	$(BIN)/qasmproq run fixtures/shor_buggy.qasm --seed 1 > $(VENV)/bug.txt; test $$? = 1
	@sed '/With this edit/q' $(VENV)/bug.txt

# Many tests start the command, which would compile its source anew if bytecode is not being saved.
test: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q qasmproq passes
	$(BIN)/pytest -q -n auto

# Puts every .qasm file under a folder through the compiler, as in `make corpus CORPUS=fixtures`.
corpus: $(VENV)/.installed-dev
	$(BIN)/python -m tests.corpus -- "$$CORPUS"

# SECTIONS chooses among the tables, as in `make bench SECTIONS=speed`.
bench: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks $(SECTIONS)

lint: $(VENV)/.installed-dev | qasmproq/passes
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

format: $(VENV)/.installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

clean:
	rm -rf $(VENV) build dist *.egg-info qasmproq/passes

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.installed

# mypy and editors cannot follow the mapping in pyproject.toml.
qasmproq/passes:
	ln -s ../passes $@
