# `make demo` and `make test` install all they need into $(VENV). They need only Python 3.11 or later.

VENV ?= .venv
RECENT := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c '$(RECENT)' 2>/dev/null && echo $$python && break; done)
INSTALL := $(VENV)/bin/python -m pip install --disable-pip-version-check --quiet --editable

# Debian keeps Mosquitto in /usr/sbin, which only root has on PATH.
export PATH := $(abspath $(VENV))/bin:$(PATH):/usr/sbin

.PHONY: demo test check test-slow
.NOTPARALLEL:

demo: $(VENV)/.run
	$(VENV)/bin/wrsn run demo $(ARGS)

test: $(VENV)/.test
	$(VENV)/bin/pytest -n auto --dist worksteal $(ARGS)

# A file's tests share costly fixtures, such as the Docker image, so each file stays with one worker.
test-slow: $(VENV)/.test
	$(VENV)/bin/pytest -m slow -n auto --dist loadfile $(ARGS)

check: $(VENV)/.dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

$(VENV)/bin/pip:
	@$(or $(PYTHON),false) -c '$(RECENT)' || { echo 'wrsn needs Python 3.11 or later: make PYTHON=/path/to/it' >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(VENV)/bin/pip
	$(INSTALL) .
	@touch $@

$(VENV)/.test: pyproject.toml | $(VENV)/bin/pip
	$(INSTALL) '.[test]'
	@touch $(VENV)/.run $@

$(VENV)/.dev: pyproject.toml | $(VENV)/bin/pip
	$(INSTALL) '.[dev]'
	@touch $(VENV)/.run $(VENV)/.test $@
