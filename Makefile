# Every target sets up .venv itself. It needs only Python 3.11 and make.
PYTHON ?= $(shell command -v python3.11 || echo python3)
BIN := .venv/bin
# Python compiles what it imports. For pip to compile everything would take over a minute.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint benchmarks validation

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
	$(BIN)/python -m benchmarks.unit_outages
	$(BIN)/python -m benchmarks.contingency
	$(BIN)/python -m benchmarks.composite
	$(BIN)/python -m benchmarks.whole_study
	$(BIN)/python -m benchmarks.adequacy
	$(BIN)/python -m benchmarks.protection
	$(BIN)/python -m benchmarks.fault_trees
	$(BIN)/python -m benchmarks.outage_log
	$(BIN)/python -m benchmarks.cascades
	$(BIN)/python -m benchmarks.schemes
	$(BIN)/python -m benchmarks.scheme_risk
	$(BIN)/python -m benchmarks.scheme_risk texas
	$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.scaling

validation: .venv/.test
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.adequacy_accuracy
	$(BIN)/python -m benchmarks.protection_accuracy
	$(BIN)/python -m benchmarks.outage_log_accuracy
	$(BIN)/python -m benchmarks.cascade_accuracy
	$(BIN)/python -m benchmarks.scheme_risk_accuracy

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# One marker for each extra in pyproject.toml.
.venv/.%: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable ".[$*]"
	@touch $@
