# Every target sets up what it needs in a virtual environment.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
BUILD_INPUTS := setup.py pyproject.toml stablecore/_version.py \
	$(shell find stablecore -name '*.pyx' -o -name '*.px[di]' -o -name '*.[ch]')
# cython-lint and auditwheel look for their own tools here.
export PATH := $(BIN):$(PATH)

.PHONY: demo setup setup-ci test lint validate docs pictures bench dist wheels pythons sanitize arm windows clean
.PHONY: c-library example-c example-r example-csharp

demo: $(VENV)/has-base
	$(BIN)/stochalm run guarantees

setup: $(VENV)/has-dev

# Adds PyTorch, without which one test is skipped.
setup-ci: $(VENV)/has-ci

test: $(VENV)/has-dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter %.pyx %.pxd %.pxi,$(BUILD_INPUTS))
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

validate: $(VENV)/has-dev
	$(BIN)/python -m validation

docs: $(VENV)/has-dev
	$(BIN)/sphinx-build --fail-on-warning --fresh-env --quiet docs build/docs

# Remakes the manual's pictures and printed output from its own examples.
pictures: $(VENV)/has-dev
	$(BIN)/python -m docs.tools.pictures

# The peers pin old versions of NumPy and pandas, so they come without their dependencies.
bench: $(VENV)/has-dev
	$(BIN)/pip install --quiet --no-deps pyesg levy-stable
	$(BIN)/python -m benchmarks

# `build` makes the sdist, and then the wheel from that sdist.
dist: $(VENV)/has-dev
	rm -rf dist build/dist
	$(BIN)/python -m build --outdir build/dist
	$(BIN)/auditwheel repair --strip --wheel-dir dist build/dist/*.whl
	cp build/dist/*.tar.gz dist/

# Cross-builds a wheel for every platform, or for some: make wheels TARGETS=win_amd64
wheels:
	$(PYTHON) tools/wheels.py $(TARGETS)

# Tests the x86-64 Linux wheel on later Pythons, which micromamba fetches.
PYTHONS ?= 3.13 3.14
pythons:
	$(PYTHON) tools/wheels.py manylinux_2_17_x86_64
	bash .ci/check-pythons $(PYTHONS)

# Needs GCC. The instrumented build is made in a copy, to leave the usual one alone.
sanitize: $(VENV)/has-dev
	rm -rf build/sanitize && mkdir -p build/sanitize
	git ls-files | tar --create --files-from - | tar --extract --directory build/sanitize
	cd build/sanitize && STABLECORE_SANITIZE=1 $(BIN)/python setup.py --quiet build_ext --inplace
	cd build/sanitize && PYTHONPATH=$$PWD PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		$(BIN)/python -m pytest

# Emulation is 30 to 90 times as slow as the real thing, so this is no part of CI.
# With WHEEL=dist/...aarch64.whl it checks that wheel in place of a build by GCC.
arm: $(VENV)/has-dev
	$(BIN)/pip install --quiet Cython setuptools
	bash .ci/check-arm $(WHEEL)

EXAMPLES := build/examples

c-library: $(VENV)/has-base
	$(BIN)/stablecore c-library --out $(EXAMPLES)

example-c: c-library
	$(CC) -std=c99 -Wall -Wextra -Werror examples/c/example.c -o $(EXAMPLES)/example \
		-I$(EXAMPLES) -L$(EXAMPLES) -lstablecore -lm -Wl,-rpath,$(abspath $(EXAMPLES))
	$(EXAMPLES)/example

example-r: c-library
	@command -v Rscript >/dev/null || { echo "This needs R (Debian: r-base-core)." >&2; exit 1; }
	cp examples/r/* $(EXAMPLES)
	cd $(EXAMPLES) && R CMD SHLIB wrapper.c -L. -lstablecore -Wl,-rpath,$(abspath $(EXAMPLES))
	cd $(EXAMPLES) && Rscript example.R

example-csharp: c-library
	@command -v mcs >/dev/null || { echo "This needs Mono (Debian: mono-mcs)." >&2; exit 1; }
	mcs examples/csharp/Example.cs -out:$(EXAMPLES)/Example.exe
	mono $(EXAMPLES)/Example.exe

# Runs the Windows wheel under Wine. It takes about ten minutes, so it is no part of CI.
windows:
	bash .ci/wine-python --needs
	rm -rf build/windows/dist
	$(PYTHON) tools/wheels.py win_amd64 --out build/windows/dist
	PATH="$(abspath build/wheels/environment/bin):$$PATH" bash .ci/check-windows build/windows/dist/*.whl

clean:
	rm -rf build dist *.egg-info $(VENV)
	find stablecore -name '*.so' -delete

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-base: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/has-dev: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/has-base

$(VENV)/has-ci: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[ci]'
	touch $@ $(VENV)/has-dev $(VENV)/has-base
