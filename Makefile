PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: setup verify test test-slow lint bench study figures

setup: $(READY)

# pycddlib is compiled against cddlib's headers. Without them, the same cddlib runs from a binary wheel.
HAS_CDD = printf '\#include <gmp.h>\n\#include <cddlib/setoper.h>\n' | $(CC) -E - >/dev/null 2>&1

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	@if ! $(HAS_CDD) && [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null; then \
	    echo "Installing the system packages gcc, libcdd-dev and libgmp-dev with apt-get, to build pycddlib."; \
	    apt-get update -qq && apt-get install -y -qq gcc libcdd-dev libgmp-dev >/dev/null || true; fi
	@if $(HAS_CDD) && $(BIN)/pip install --quiet --editable '.[cdd]'; then :; \
	    else echo "pycddlib was not built; cddlib runs from the passagemath-cddlib wheel."; fi
	@touch $@

verify: $(READY)
	$(BIN)/polywh verify

test: $(READY)
	$(BIN)/pytest -q -n 2

test-slow: $(READY)
	$(BIN)/pytest -q -n 2 -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(BIN)/python -m experiments.benchmarks $(ONLY) $(if $(PRICES),--prices '$(PRICES)')

study: $(READY)
	$(BIN)/python -m experiments.facet_study

figures: $(READY)
	$(BIN)/python -m figures.make_figures
	$(BIN)/python -m figures.staircase
