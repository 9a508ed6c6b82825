# `make demo` and `make test` do all their own set-up, into .venv and build/.
PYTHON ?= python3
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
BIN := $(CURDIR)/.venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
export PATH := $(BIN):$(PATH)

CPP := $(shell find cpp -name '*.?pp')
BUILD_INPUTS := CMakeLists.txt pyproject.toml $(wildcard cmake/* plugins/*/pyproject.toml) $(CPP)
PLUGINS := $(patsubst %/pyproject.toml,%,$(wildcard plugins/*/pyproject.toml))
EXAMPLE := python/lengthwise/examples/simulated
SANITIZE := -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS -DLENGTHWISE_SANITIZED

.PHONY: demo install test test-python test-cpp build-test-cpp test-threads lint lint-python lint-cpp docs bench clean

demo: install
	$(BIN)/lengthwise demo
	@printf "\nA briefing for managers, from simulated fish:\n"
	$(BIN)/lengthwise brief $(EXAMPLE)_lengths.csv --life-history $(EXAMPLE)_life_history.csv \
		--title "Simulated stocks" --out lengthwise-demo-briefing

install: .venv/installed

test: test-python test-cpp

test-python: install .venv/extra-test
	$(BIN)/python -m pytest -q -n $(JOBS) --dist loadfile

test-cpp: build-test-cpp
	build/address/core_tests

build-test-cpp: .venv/tools
	$(call cpp_tests,address,-O0 -fno-inline -fsanitize=address -fsanitize=undefined,OFF)

# This is also the build on plain doubles, which MSVC gets.
test-threads: .venv/tools
	$(call cpp_tests,thread,-O1 -fsanitize=thread,ON)
	build/thread/core_tests

define cpp_tests
	cmake -S . -B build/$(1) -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None \
		-DLENGTHWISE_TESTS=ON -DLENGTHWISE_PLAIN_DOUBLES=$(3) -DCMAKE_CXX_FLAGS="$(SANITIZE) $(2)"
	cmake --build build/$(1) -j $(JOBS) -- --quiet
endef

lint: lint-python lint-cpp

lint-python: install .venv/extra-test .venv/extra-lint
	ruff format --check .
	ruff check .
	mypy python $(addsuffix /src,$(PLUGINS))
	lint-imports

lint-cpp: install .venv/extra-lint
	clang-format --dry-run --Werror $(CPP)
	.ci/tidy $(JOBS)

docs: install .venv/extra-docs
	rm -rf build/docs
	$(BIN)/python docs/site/build.py build/docs
	@echo "The manual: build/docs/index.html"

# The scripts left out take long, or need arguments, outside data or NumPyro.
STUDIES := calibration|assessed|everything|life_priors|unstudied|numpyro
bench: install
	for each in $$(grep -l __main__ bench/*.py | grep -Ev '$(STUDIES)'); do python $$each || exit; done

clean:
	rm -rf .venv build dist

.venv/tools:
	$(PYTHON) -m venv .venv
	$(PIP) "scikit-build-core>=0.11" "pybind11>=3.0" cmake ninja hatchling editables
	touch $@

# Without build isolation, a change to one C++ file rebuilds only that file.
.venv/installed: .venv/tools $(BUILD_INPUTS)
	@echo "Building lengthwise; the first time takes a few minutes."
	$(PIP) --no-build-isolation -Cbuild-dir=build/python -e .
	$(PIP) --no-build-isolation --no-deps $(addprefix -e ./,$(PLUGINS))
	$(BIN)/python -m compileall -q python plugins
	touch $@

.venv/extra-%: pyproject.toml | .venv/tools
	$(PIP) $$($(BIN)/python -c "import tomllib; print(*tomllib.load(open('$<', 'rb'))['project']['optional-dependencies']['$*'])")
	touch $@
