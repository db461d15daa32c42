PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check
# uv takes a tenth of pip's time. It is given pip's index, and pip takes over where that is not enough.
INDEX = $${PIP_INDEX_URL:-$$($(PIP) config get global.index-url 2>/dev/null)}
UV = index="$(INDEX)"; env $${index:+UV_DEFAULT_INDEX="$$index"} $(BIN)/uv
install = $(UV) pip install --quiet --python .venv --constraint requirements.lock --editable $(1) \
	|| $(PIP) install --no-compile --constraint requirements.lock --editable $(1)
# Byte code is left until a module is imported. Each of the tests' many processes must then find it saved.
unexport PYTHONDONTWRITEBYTECODE
CLIENTS := tests/service/motis/clients

LOWEST := .venv-lowest
# Between them, these use every dependency.
QUICK ?= tests/loaders --ignore tests/loaders/test_damaged_files.py --ignore tests/loaders/gtfs/test_write.py \
	tests/graph/model tests/graph/support tests/graph/stores/test_contract.py \
	tests/routing/test_finding_places.py tests/routing/timetable/live/test_realtime.py \
	tests/service/frames tests/service/test_without_pandas.py \
	tests/service/api/test_http.py tests/service/api/test_live.py tests/service/networks/test_download.py \
	tests/service/cli/test_typing.py tests/service/cli/test_commands.py::test_links_load_route_and_compare \
	tests/service/serving/test_hard_use.py::test_metrics_logs_and_a_graceful_end \
	tests/service/runtime/test_many_machines.py::test_a_frontier_is_traced_on_the_cluster \
	tests/test_docs.py::test_the_notebook_prints_what_it_shows

.PHONY: install demo test test-full test-exports test-neo4j test-lowest lint bench lock clients conformance

install: .venv/installed
	$(BIN)/masir warm-up
ifneq ($(if $(CI),,$(PYTHONDONTWRITEBYTECODE)),)
	@echo "Compiling the byte code now, since this shell would not save it"
	-@$(BIN)/python -m compileall -qq -j 0 .venv/lib graph loaders planning routing service
endif

demo: .venv/installed
	$(BIN)/masir demo

# The cores are full, and OpenBLAS's idle threads would only spin.
test: .venv/installed-dev install clients
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

# Four times the random cases, and the stores' tests at full size.
test-full:
	FULL_SIZE=1 $(MAKE) test

# MOTIS's npm clients, which the tests run against Masir.
ifeq ($(shell command -v npm),)
clients:
	@echo "Node and npm are not installed, so the tests of MOTIS's npm clients are skipped."
else
clients: $(CLIENTS)/node_modules/.package-lock.json
endif

$(CLIENTS)/node_modules/.package-lock.json: $(CLIENTS)/package-lock.json
	cd $(CLIENTS) && npm ci --ignore-scripts --no-audit --no-fund

# MOTIS's API against its document, on three real cities. It needs the reference data.
conformance: .venv/installed-dev
	$(BIN)/pytest --capture no tests/service/motis/conformance.py

# MobilityData's validator on exports. It needs a JDK and Maven.
test-exports: .venv/installed-dev
	$(BIN)/pytest tests/exports/validate.py

# The store's tests at full size. The newest Neo4j needs Java 21 or later, on the PATH or in JAVA_HOME.
NEO4J_VERSION ?= 2026.08.1
test-neo4j: .venv/installed-dev
	NEO4J_VERSION=$(NEO4J_VERSION) FULL_SIZE=1 $(BIN)/pytest tests/graph/stores tests/graph/test_formats.py \
		tests/test_docs.py::test_the_cypher_examples_find_something

# Another Numba compiles other kernels, so they have a folder of their own.
test-lowest: $(LOWEST)/installed
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/pytest $(QUICK)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/biome ci --error-on-warnings

# `make bench ONLY=journeys` runs one part, and DATA names the folder of reference data.
bench: .venv/installed-bench install
	$(BIN)/python -m benchmarks $(ONLY) $(if $(DATA),--data $(DATA))

lock: .venv/installed
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		pyproject.toml --output-file requirements.lock

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Masir needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.lock | $(BIN)/python
	@echo "Installing Masir into .venv"
	@$(PIP) install --quiet --no-compile uv
	@$(call install,.)
	@touch $@

.venv/installed-%: .venv/installed
	@$(call install,'.[$*]')
	@touch $@

# Only Masir's own dependencies are the lowest: the tools that test it have no bounds.
$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock uv
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --extra dask \
		--no-header --no-annotate pyproject.toml > $(LOWEST)/requirements.txt
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --requirement $(LOWEST)/requirements.txt \
		--editable . hypothesis openpyxl pytest
	@touch $@
