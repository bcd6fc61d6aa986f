#!/usr/bin/env bash
# Runs a program from the venv of the checking tools, which it sets up if need be: tool.sh ruff check .
set -euo pipefail
cd "$(dirname "$0")/.."
venv=${VENV:-.venv}
scripts/setup.sh "$venv" tools
exec "$venv/tools/bin/$1" "${@:2}"
