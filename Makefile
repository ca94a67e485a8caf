# Every target sets up .venv itself. It needs only Python 3.11 and make.
PYTHON ?= $(shell command -v python3.11 || echo python3)
BIN := .venv/bin
# Python compiles what it imports. For pip to compile everything would take over a minute.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint benchmarks validation reference pin dist check-install check-oldest

demo: .venv/.cases
	$(BIN)/gridrisk run rts24 --out results/rts24.zarr --overwrite
	@echo
	$(BIN)/gridrisk run texas2000 --out results/texas2000.zarr --overwrite

test: .venv/.test
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/.benchmarks
	$(BIN)/python -m benchmarks

validation: .venv/.test
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.adequacy_accuracy
	$(BIN)/python -m benchmarks.protection_accuracy
	$(BIN)/python -m benchmarks.outage_log_accuracy
	$(BIN)/python -m benchmarks.cascade_accuracy
	$(BIN)/python -m benchmarks.scheme_risk_accuracy

reference: .venv/.cases
	$(BIN)/python docs/write_reference.py

pin: .venv/.test
	$(BIN)/python -m tests.support.interface

dist: .venv/.dist
	$(BIN)/python -m build

# Both run every example, or those in EXAMPLES="rts24 outage-log", on $(PYTHON).
check-install: dist
	$(PYTHON) tests/check_install.py --source wheel --source git $(EXAMPLES)

check-oldest: dist
	$(PYTHON) tests/check_install.py --source wheel --oldest $(EXAMPLES)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# One marker for each extra in pyproject.toml.
.venv/.%: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable ".[$*]"
	@touch $@
