PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile
INSTALL := $(PIP) --editable

# The ROS wheels in .venv must not meet a sourced ROS installation.
unexport AMENT_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH RMW_IMPLEMENTATION
# Libraries are installed uncompiled, which is quicker, and compiled as they are imported.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all lint docs

demo: .venv/ready
	@$(BIN)/synergy demo $(if $(RECORDING),"recording:=$(RECORDING)")

# The system tests run in real time, so nothing runs beside them.
test: .venv/ready-dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --ignore test/system -m "not slow" -n 2 --dist loadfile
	$(BIN)/pytest test/system -m "not slow"

test-all: test
	$(BIN)/pytest -m slow

lint: .venv/ready-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/ready
	$(BIN)/python docs/make_parameters.py > docs/parameters.md

.venv/COLCON_IGNORE:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 10) and \
		'Synergy needs Python 3.10 or later. Name one, as in: make demo PYTHON=python3.12')"
	@$(PYTHON) -m venv .venv
	@$(PIP) --upgrade pip  # the one that comes with Python 3.10 searches for minutes, to no end
	@touch $@

.venv/ready: pyproject.toml | .venv/COLCON_IGNORE
	@echo "Installing into .venv; this takes a minute or two."
	@$(INSTALL) .
	@touch $@

.venv/ready-dev: pyproject.toml | .venv/COLCON_IGNORE
	@echo "Installing into .venv, with PyTorch and the test tools; this takes a few minutes."
	@$(INSTALL) ".[dev]"
	@touch .venv/ready $@
