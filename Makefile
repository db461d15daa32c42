PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --constraint requirements.lock

.PHONY: install demo test test-exports test-neo4j lint bench lock

install: .venv/installed
	$(BIN)/masir warm-up

demo: .venv/installed
	$(BIN)/masir demo

test: .venv/installed-dev install
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# MobilityData's validator on exports. It needs a JDK and Maven.
test-exports: .venv/installed-dev
	$(BIN)/pytest tests/exports/validate.py

# The store's tests at full size. The newest Neo4j needs Java 21 or later, on the PATH or in JAVA_HOME.
NEO4J_VERSION ?= 2026.08.1
test-neo4j: .venv/installed-dev
	NEO4J_VERSION=$(NEO4J_VERSION) FULL_SIZE=1 $(BIN)/pytest tests/graph/stores tests/graph/test_formats.py \
		tests/test_docs.py::test_the_cypher_examples_find_something

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench ONLY=journeys` runs one part, and DATA names the folder of reference data.
bench: .venv/installed-bench install
	$(BIN)/python -m benchmarks $(ONLY) $(if $(DATA),--data $(DATA))

lock: .venv/installed
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		pyproject.toml --output-file requirements.lock

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Masir needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.lock | $(BIN)/python
	@echo "Installing Masir into .venv"
	$(INSTALL) --editable .
	@touch $@

.venv/installed-%: .venv/installed
	$(INSTALL) --editable '.[$*]'
	@touch $@
