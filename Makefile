# Paths may hold spaces and &, so they stay out of make's own functions and are quoted for the shell.
VENV ?= .venv
PYTHON = "$(VENV)/bin/python"
export QT_QPA_PLATFORM ?= offscreen

DEMO ?= demo

.PHONY: demo test lint types test-versions bench zip install commuters reference setup setup-test

demo: setup
	@has_qgis=$$($(PYTHON) -c 'from importlib.util import find_spec; print(bool(find_spec("qgis")))') && \
	if [ $$has_qgis = True ]; then $(PYTHON) scripts/demo.py "$(DEMO)"; else \
	echo "QGIS is not available here, so the demo uses the command line: no project and no map picture."; \
	$(PYTHON) -m parkride demo --quiet --folder "$(DEMO)"; fi

# Two processes, each with one thread for matrix products, or they would fight over the cores.
test: lint types
	OPENBLAS_NUM_THREADS=1 $(PYTHON) -m pytest --numprocesses 2 --dist worksteal

lint: setup-test
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m bandit --quiet --recursive *.py algorithms cli files report solver ui

# The checkout may have any name, so mypy sees it through a link called parkride.
types: setup-test
	@checkout=$$PWD venv=$$(cd "$(VENV)" && pwd) link=$$(mktemp -d) && ln -s "$$checkout" "$$link/parkride" && \
	cd "$$link" && "$$venv/mypy/bin/python" -m mypy --config-file parkride/pyproject.toml \
	--cache-dir "$$checkout/.mypy_cache" -p parkride; status=$$?; rm -r "$$link"; exit $$status

# The whole suite on QGIS 3.22 (Debian 12) and 3.40 (Debian 13).
test-versions:
	scripts/in_debian.sh bookworm make test
	scripts/in_debian.sh trixie make test

# Some of them: make bench ONLY="regional sweep"
bench: setup
	$(PYTHON) -m parkride.benchmarks $(ONLY)

zip:
	@python3 scripts/package.py zip

install:
	@python3 scripts/package.py install $(if $(PROFILE),--profile "$(PROFILE)")

# Fits the built-in behaviour to Boston and Puget Sound.
commuters: setup
	$(PYTHON) -m parkride.benchmarks.commuters

reference: setup
	$(PYTHON) scripts/reference.py >docs/reference.md

setup:
	@scripts/setup.sh "$(VENV)"

setup-test:
	@scripts/setup.sh "$(VENV)" test
