PYTHON ?= python3
BIN := .venv/bin
PINNED := --quiet --constraint constraints.txt
PIP := $(BIN)/pip install --disable-pip-version-check --no-compile $(PINNED)
# uv installs in a fifth of pip's time, but does not read pip's settings. Where those name an index, pip stays.
UV := ! $(BIN)/pip config list | grep -qE '\.(index-url|no-index)=' \
	&& $(PIP) uv && $(BIN)/uv pip install --python $(BIN)/python $(PINNED)
# Python compiles each module when it is first imported. Where it may not save the result, do that once here.
BYTECODE := $(if $(PYTHONDONTWRITEBYTECODE),$(BIN)/python -m compileall -qq -j 0 -x '/tests?/' .venv/lib || true)
# `make quick` runs one broad file of tests for each layer. They are found by name, in whichever folder.
QUICK := not postgresql and (contracts or test_release.py or test_ordinary.py or test_manual.py \
	or test_text.py or test_api.py or test_job_protocol.py)

.PHONY: demo quick test check pytest soak benchmark test-containers test-slurm test-kubernetes

demo: .venv/.runtime
	$(BIN)/swapyard solve examples/machine-shop.xlsx --sites examples/machine-shop-floor.csv --metric walking \
		--fix Dock=A1 --layout examples/machine-shop-today.csv --starts 200000 --plot demo.png

quick: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pytest -n 2 --dist worksteal --quiet -k '$(QUICK)'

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

# These three are outside CI, and need root; see docs/deploying.md.
test-containers: .venv/.dev
	$(BIN)/pytest -x -rP tests/deployment/check_containers.py $(ARGS)

test-slurm: .venv/.dev
	unshare --net --uts $(BIN)/pytest tests/deployment/check_slurm.py $(ARGS)

test-kubernetes: .venv/.dev
	$(BIN)/pytest tests/deployment/check_kubernetes.py $(ARGS)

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
