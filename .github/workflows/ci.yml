name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  lint:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v5
      - run: make lint types
      # The step above has run Ruff and mypy already.
      - run: scripts/tool.sh pre-commit run --all-files --show-diff-on-failure
        env:
          SKIP: ruff-check,ruff-format,mypy

  docs:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v5
      - run: make docs
      - uses: actions/upload-artifact@v5
        with:
          name: manual
          path: build/site

  oldest:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.9"
      - run: make test-oldest

  qgis:
    name: QGIS ${{ matrix.image }}
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        # A tag without a suffix is based on Ubuntu. These are on Debian 12 and 13, like make test-versions.
        image: [3.40-bookworm, 3.44-trixie, 4.0-trixie, 4.2-trixie]
    container:
      image: qgis/qgis:${{ matrix.image }}
      # The tests start and stop servers, whose processes something must reap.
      options: --init
    env:
      LANG: C.UTF-8
    steps:
      - uses: actions/checkout@v5
      # An older image's key for the QGIS repository may have expired, but Debian's own lists are enough.
      - run: apt-get update -qq || true
      - run: apt-get install -y -qq --no-install-recommends make
      - run: make test
