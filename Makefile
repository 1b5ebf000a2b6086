# Each target makes the virtual environment and builds the package if it has to.
PYTHON ?= python3
VENV := .venv
PEERS := .venv-peers
BIN := $(VENV)/bin
DIST_VENV := build/dist-venv
SOURCES := pyproject.toml setup.py CMakeLists.txt $(shell find csrc seiscore -name '*.[ch]pp' -o -name '*.pyx')

export PATH := $(CURDIR)/$(BIN):$(PATH)
pip_in = $(BIN)/pip --python $(1)/bin/python

.PHONY: demo test trials test-peers sanitize dist docs lint format bench clean

demo: $(VENV)/built
	$(BIN)/seiscore demo

# Idle BLAS threads spin, and take the cores from the other worker.
test trials: export OPENBLAS_NUM_THREADS = 1
test: $(VENV)/built $(VENV)/with-test
	$(BIN)/pytest -n 2 --dist worksteal

# Long statistical trials and whole catalogues. -rP shows the figures that they print.
trials: $(VENV)/built $(VENV)/with-test
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal -raP trials

test-peers: $(VENV)/built $(PEERS)/ready
	$(PEERS)/bin/pytest tests/peers

# The instrumented core goes into a copy of the package, so that the one in use stays as it is.
sanitize: $(VENV)/built $(VENV)/with-test build/sanitize/built
	rm -rf build/sanitized && mkdir build/sanitized && cp -R seiscore tests pyproject.toml build/sanitized
	rm build/sanitized/seiscore/_core*.so
	cmake --install build/sanitize --prefix build/sanitized
	cd build/sanitized && ASAN_OPTIONS=detect_leaks=0 \
	  LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	  python -m pytest --capture=sys -m core tests/greens

# An sdist of the tracked files, and a wheel built from it. The wheel is then tried in a clean
# environment, with the oldest NumPy and the baseline instruction set.
dist: $(VENV)/with-dist
	rm -rf dist build/wheel && mkdir -p build/wheel/source
	git ls-files -z | xargs -0 cp --parents --target-directory build/wheel/source
	python -m build --quiet --outdir build/wheel build/wheel/source
	auditwheel repair --wheel-dir dist build/wheel/*.whl
	mv build/wheel/*.tar.gz dist
	python .ci/check_dist.py dist
	$(PYTHON) -m venv --clear --without-pip $(DIST_VENV)
	$(call pip_in,$(DIST_VENV)) install --quiet dist/*.whl 'numpy==1.26.*; python_version < "3.13"'
	cd build/wheel && export SEISCORE_ISA=baseline SEISCORE_CACHE=cache && \
	  $(abspath $(DIST_VENV))/bin/seiscore --version && $(abspath $(DIST_VENV))/bin/seiscore demo
	$(call pip_in,$(DIST_VENV)) uninstall --quiet --yes seiscore

docs: $(VENV)/built $(VENV)/with-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . build/html

lint: $(VENV)/built $(VENV)/with-lint
	ruff check .
	ruff format --check .
	mypy
	lint-imports --no-logo
	clang-format --dry-run --Werror $(filter csrc/%,$(SOURCES))

format: $(VENV)/with-lint
	ruff check --fix-only .
	ruff format .
	clang-format -i $(filter csrc/%,$(SOURCES))

WITH_PYROCKO := benchmarks/test_synthesis.py benchmarks/test_okada.py

# Idle BLAS threads spin, and would count as CPU time.
bench: export OPENBLAS_NUM_THREADS = 1
bench: $(VENV)/built $(VENV)/with-bench $(PEERS)/ready build/release/built
	$(BIN)/pytest benchmarks $(addprefix --ignore ,$(WITH_PYROCKO))
	$(PEERS)/bin/pytest $(WITH_PYROCKO)

clean:
	rm -rf $(VENV) $(PEERS) build dist *.egg-info
	find seiscore -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --upgrade pip

$(VENV)/built: $(SOURCES) | $(BIN)/python
	@echo "Installing the dependencies and compiling seiscore. This takes a few minutes."
	@# setuptools warns of every editable install.
	@PYTHONWARNINGS='ignore:Editable installation' $(BIN)/pip install --quiet --editable .
	@touch $@

build/sanitize/built: $(SOURCES) $(VENV)/with-build
	cmake -S . -B $(@D) -G Ninja -DSEISCORE_SANITIZE=ON -DPython_EXECUTABLE=$(CURDIR)/$(BIN)/python
	cmake --build $(@D)
	@touch $@

# The first release, beside which the benchmarks run.
build/release/built: | $(VENV)/built
	rm -rf $(@D) $(@D)-source && mkdir -p $(@D)-source
	git archive 5f7f84c | tar --extract --directory $(@D)-source
	$(BIN)/pip install --quiet --no-deps --target $(@D) $(@D)-source
	@touch $@

$(VENV)/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --group $*
	@touch $@

# Pyrocko and pyfk need NumPy 1, so they have an environment of their own. It shares the build.
$(PEERS)/ready: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv --without-pip $(PEERS)
	$(call pip_in,$(PEERS)) install --quiet --group peers
	$(call pip_in,$(PEERS)) install --quiet --no-build-isolation pyfk
	@touch $@
