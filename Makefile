PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo run test test-quick lint schemas kafka chaos bench image-test

demo: $(VENV)/.installed
	@$(BIN)/monitor demo

run: $(VENV)/.installed
	@$(BIN)/monitor serve --demo

# The tests start hundreds of Python processes, which should not each compile the package.
unexport PYTHONDONTWRITEBYTECODE

# Many tests mostly wait for a time-out, so there are more processes than a small machine has cores.
# The chaos run has the machine to itself: it starts three brokers and three workers.
test: $(VENV)/.installed-dev
	tests/support/install-tools.sh
	$(BIN)/pytest --ignore tests/chaos --numprocesses 4 --dist loadfile --no-loadscope-reorder $(PYTEST_FLAGS)
	$(BIN)/pytest tests/chaos $(PYTEST_FLAGS)

test-quick: $(VENV)/.installed-dev
	$(BIN)/pytest --quick --numprocesses 2 --dist loadfile $(PYTEST_FLAGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

schemas: $(VENV)/.installed-dev
	$(BIN)/python -m tests.project.generated_files

kafka: $(VENV)/.installed-dev
	$(BIN)/python -m tests.support.kafka

chaos: $(VENV)/.installed-dev
	$(BIN)/python -m tests.chaos

bench: $(VENV)/.installed-dev
	$(BIN)/pip install --quiet --editable '.[bench]'
	tests/support/install-tools.sh
	$(BIN)/python -m benchmarks

# Not in CI: it needs Docker, or buildah. See docs/deploy.md for IMAGE_TEST_FLAGS.
image-test:
	$(PYTHON) deploy/try_image.py $(IMAGE_TEST_FLAGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ $(VENV)/.installed
