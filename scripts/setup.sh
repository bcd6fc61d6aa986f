#!/usr/bin/env bash
# Installs QGIS and the libraries from apt where they are missing, then builds the venv.
# Usage: setup.sh VENV [test]. With "test", QGIS is required and the checking tools are added.
set -euo pipefail
cd "$(dirname "$0")/.."
venv=$1
purpose=${2:-run}
# QGIS's bindings belong to the system's interpreter, which may not be the first python3 on PATH.
system_python=/usr/bin/python3

# Without OpenBLAS, which it only suggests, Debian's NumPy is many times slower at matrix products.
packages=(qgis python3-qgis qgis-providers python3-venv python3-numpy python3-scipy python3-pandas python3-geopandas
  python3-pyproj python3-networkx python3-matplotlib libopenblas0-pthread fonts-dejavu-core)
[[ $purpose != test ]] || packages+=(xvfb xauth fonts-wqy-microhei postgresql postgresql-postgis postgresql-postgis-scripts)

install_packages() {
  command -v apt-get >/dev/null || return 1
  local missing=() sudo=()
  for package in "${packages[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing from apt: ${missing[*]}"
  if ((EUID)); then
    command -v sudo >/dev/null || return 1
    sudo=(sudo)
  fi
  "${sudo[@]}" apt-get update -qq || echo "Some package lists could not be refreshed; trying with those at hand."
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

install_packages || echo "The packages could not be installed from apt."

if "$system_python" -c 'import qgis.core' 2>/dev/null; then
  python=$system_python
  options=(--system-site-packages)
elif [[ $purpose == test ]]; then
  echo "The tests run in real QGIS, which is missing. As root: apt-get install ${packages[*]}" >&2
  exit 1
else
  python=python3
  options=()
fi

# A venv made while QGIS was missing cannot see it, so the interpreter is part of the stamp.
stamp="$python $PWD $(cksum pyproject.toml scripts/setup.sh | cksum)"
for done_for in "$purpose" test; do
  [[ $(cat "$venv/.ready-$done_for" 2>/dev/null) == "$stamp" ]] && exit 0
done

"$python" -m venv "${options[@]}" "$venv"
pins=()
if ((${#options[@]})); then
  # The system's compiled libraries work only with the NumPy that they were built for.
  pins=("numpy==$("$python" -c 'import numpy; print(numpy.__version__)')")
  # Debian 12's pyproj looks for its database under the venv.
  mkdir -p "$venv/share"
  [[ ! -d /usr/share/proj ]] || ln -sfn /usr/share/proj "$venv/share/proj"
fi
[[ $purpose == test ]] && target='.[test]' || target=.
"$venv/bin/python" -m pip install --quiet "${pins[@]}" --editable "$target"
if [[ $purpose == test ]]; then
  # mypy has a venv of its own, so that its verdict does not depend on the type stubs that a system happens to have.
  "$python" -m venv "$venv/mypy"
  "$venv/mypy/bin/python" -m pip install --quiet 'mypy==1.18.*' 'numpy==2.3.*'
fi
echo "$stamp" >"$venv/.ready-$purpose"
