PYTHON ?= python3
BIN := .venv/bin
PINNED := --quiet --constraint constraints.txt
PIP := $(BIN)/pip install --disable-pip-version-check --no-compile $(PINNED)
# uv installs in a fifth of pip's time, but does not read pip's settings. Where those name an index, pip stays.
UV := ! $(BIN)/pip config list | grep -qE '\.(index-url|no-index)=' \
	&& $(PIP) uv && $(BIN)/uv pip install --python $(BIN)/python $(PINNED)
# Python compiles each module when it is first imported. Where it may not save the result, do that once here.
BYTECODE := $(if $(PYTHONDONTWRITEBYTECODE),$(BIN)/python -m compileall -qq -j 0 -x '/tests?/' .venv/lib || true)

.PHONY: demo test check pytest soak benchmark

demo: .venv/.runtime
	$(BIN)/swapyard solve examples/machine-shop.xlsx --sites examples/machine-shop-floor.csv --metric walking \
		--fix Dock=A1 --layout examples/machine-shop-today.csv --starts 200000 --plot demo.png

test: check pytest

check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/mkdocs build --strict

pytest: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal --durations 20

soak: .venv/.dev
	$(BIN)/python -m tests.soak $(ARGS)

benchmark: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.runtime: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Swapyard into .venv"
	@$(UV) --editable . || $(PIP) --editable .
	@$(BYTECODE)
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Swapyard and its development tools into .venv"
	@$(UV) --editable '.[dev]' || $(PIP) --editable '.[dev]'
	@$(BYTECODE)
	@touch $@ .venv/.runtime
