# Paths may hold spaces and &, so they stay out of make's own functions and are quoted for the shell.
VENV ?= .venv
PYTHON = "$(VENV)/bin/python"
TOOLS = "$(VENV)/tools/bin"
# Two processes, each with one thread for matrix products, or they would fight over the cores.
PYTEST = -m pytest --numprocesses 2 --dist worksteal
ONE_THREAD = OPENBLAS_NUM_THREADS=1
SLIPCOVER = -W "ignore:Unable to activate pytest branch coverage" -m slipcover --json --out build/coverage.json
export QT_QPA_PLATFORM ?= offscreen

DEMO ?= demo
# The percentage of lines and branches that the tests must reach.
COVERAGE_FLOOR = 90
# These tests need QGIS, or GDAL's bindings, which come with it.
NEED_QGIS = in_qgis interface/test_fast_reading.py project/test_make.py project/test_structure.py study/test_frame.py

.PHONY: demo test test-oldest lint docs hooks types test-versions bench zip install commuters reference translations
.PHONY: setup setup-test setup-tools setup-mypy setup-oldest

demo: setup
	@has_qgis=$$($(PYTHON) -c 'from importlib.util import find_spec; print(bool(find_spec("qgis")))') && \
	if [ $$has_qgis = True ]; then $(PYTHON) scripts/demo.py "$(DEMO)"; else \
	echo "QGIS is not available here, so the demo uses the command line: no project and no map picture."; \
	$(PYTHON) -m parkride demo --quiet --folder "$(DEMO)"; fi

test: lint types docs setup-test
	@mkdir -p build && rm -f build/coverage.json
	$(ONE_THREAD) $(PYTHON) $(SLIPCOVER) $(PYTEST) $(TESTS)
	@$(PYTHON) scripts/coverage_summary.py build/coverage.json $(COVERAGE_FLOOR)

# The test of the wheel is left out, since it installs the newest libraries.
# Some of the tests: make test-oldest TESTS="tests/gtfs tests/tables"
test-oldest: PYTHON = "$(VENV)/oldest/bin/python"
test-oldest: setup-oldest
	$(ONE_THREAD) $(PYTHON) $(PYTEST) $(addprefix --ignore=tests/,$(NEED_QGIS) project/test_wheel.py) $(TESTS)

lint: setup-tools
	$(TOOLS)/ruff check .
	$(TOOLS)/ruff format --check .
	$(TOOLS)/bandit --quiet --recursive *.py algorithms cli files report solver ui
	$(TOOLS)/pre-commit validate-config .pre-commit-config.yaml
	$(TOOLS)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

docs: setup-tools
	$(TOOLS)/mkdocs build --strict

hooks: setup-tools
	$(TOOLS)/pre-commit install

# The checkout may have any name, so mypy sees it through a link called parkride.
types: setup-mypy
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

translations: setup-test
	$(PYTHON) scripts/translations.py

setup:
	@scripts/setup.sh "$(VENV)"

setup-test setup-tools setup-mypy setup-oldest:
	@scripts/setup.sh "$(VENV)" $(@:setup-%=%)
