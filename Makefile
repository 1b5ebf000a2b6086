# Each target makes the virtual environment and builds the package if it has to.
PYTHON ?= python3
VENV := .venv
PEERS := .venv-peers
BIN := $(VENV)/bin
SOURCES := pyproject.toml setup.py CMakeLists.txt $(shell find csrc seiscore -name '*.[ch]pp' -o -name '*.pyx')

export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test test-peers sanitize lint format bench clean

demo: $(VENV)/built
	$(BIN)/seiscore demo

test: $(VENV)/built $(VENV)/with-test
	$(BIN)/pytest -n 2 --dist worksteal

test-peers: $(VENV)/built $(PEERS)/ready
	$(PEERS)/bin/pytest tests/peers

# The instrumented core goes into a copy of the package, so that the one in use stays as it is.
sanitize: $(VENV)/built $(VENV)/with-test $(VENV)/with-build
	cmake -S . -B build/sanitize -DSEISCORE_SANITIZE=ON -DPython_EXECUTABLE=$(CURDIR)/$(BIN)/python
	cmake --build build/sanitize --parallel 2
	rm -rf build/sanitized && mkdir build/sanitized && cp -R seiscore tests pyproject.toml build/sanitized
	find build/sanitized -name '*.so' -delete
	cmake --install build/sanitize --prefix build/sanitized
	cd build/sanitized && ASAN_OPTIONS=detect_leaks=0 \
	  LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	  python -m pytest --capture=sys -m core tests/greens

lint: $(VENV)/built $(VENV)/with-lint
	ruff check .
	ruff format --check .
	mypy
	lint-imports
	clang-format --dry-run --Werror $(filter csrc/%,$(SOURCES))

format: $(VENV)/with-lint
	ruff check --fix-only .
	ruff format .
	clang-format -i $(filter csrc/%,$(SOURCES))

WITH_PYROCKO := benchmarks/test_synthesis.py benchmarks/test_okada.py

# Idle BLAS threads spin, and would count as CPU time.
bench: export OPENBLAS_NUM_THREADS = 1
bench: $(VENV)/built $(VENV)/with-bench $(PEERS)/ready
	$(BIN)/pytest benchmarks $(addprefix --ignore ,$(WITH_PYROCKO))
	$(PEERS)/bin/pytest $(WITH_PYROCKO)

clean:
	rm -rf $(VENV) $(PEERS) build *.egg-info
	find seiscore -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --upgrade pip

$(VENV)/built: $(SOURCES) | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --group $*
	touch $@

# Pyrocko and pyfk need NumPy 1, so they have an environment of their own. It shares the build.
$(PEERS)/ready: pyproject.toml
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet --upgrade pip
	$(PEERS)/bin/pip install --quiet --group peers
	$(PEERS)/bin/pip install --quiet --no-build-isolation pyfk
	touch $@
