#!/usr/bin/env bash
# Installs what is missing from apt, then builds a venv. Usage: setup.sh VENV [PURPOSE]
#   run     VENV, with the libraries, and with QGIS if it can be had
#   test    the same, but QGIS is required, and pytest, PostGIS and a virtual screen are added
#   tools   VENV/tools, with the linters and MkDocs
#   mypy    VENV/mypy, apart from the rest, so that its verdict does not depend on the stubs that a system happens to have
#   oldest  VENV/oldest, with the oldest Python and libraries that pyproject.toml allows
set -euo pipefail
cd "$(dirname "$0")/.."
venv=$1
purpose=${2:-run}
[[ $purpose == run || $purpose == test ]] || venv=$venv/$purpose
# QGIS's bindings belong to the system's interpreter, which may not be the first python3 on PATH.
system_python=/usr/bin/python3

install_packages() {
  command -v apt-get >/dev/null || return 1
  local missing=() sudo=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing from apt: ${missing[*]}"
  if ((EUID)); then
    command -v sudo >/dev/null || return 1
    sudo=(sudo)
  fi
  "${sudo[@]}" apt-get update -qq || echo "Some package lists could not be refreshed; trying with those at hand."
  # Without --no-remove, apt could settle a conflict by removing a QGIS that came from another source.
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove "${missing[@]}"
}

# Prints the path of the first interpreter that can run the given code and make a venv.
find_python() {
  local code=$1
  shift
  for candidate in "$@"; do
    "$candidate" -c "import ensurepip, sys; $code; print(sys.executable)" 2>/dev/null && return
  done
  return 1
}

has_qgis() { "$system_python" -c 'import qgis.core' 2>/dev/null; }

# A venv is built again when the checkout moves, or when a file that describes the venv changes.
stamp="$PWD $(cksum pyproject.toml scripts/setup.sh scripts/requirements.py | cksum)"
is_ready() { [[ $(cat "$venv/.ready-$1" 2>/dev/null) == "$stamp" ]]; }

set_up_plugin() {
  # Without OpenBLAS, which it only suggests, Debian's NumPy is many times slower at matrix products.
  local packages=(python3-venv python3-numpy python3-scipy python3-pandas python3-geopandas python3-pyproj
    python3-networkx python3-matplotlib libopenblas0-pthread fonts-dejavu-core)
  [[ $purpose != test ]] || packages+=(xvfb xauth fonts-wqy-microhei postgresql postgresql-postgis postgresql-postgis-scripts)
  # A QGIS that works is left as it is, whether it came from Debian, from qgis.org or from a build.
  local found=false
  if command -v qgis >/dev/null && has_qgis; then found=true; else packages+=(qgis python3-qgis qgis-providers); fi
  install_packages "${packages[@]}" || echo "The packages could not be installed from apt."

  local python=python3 options=() pins=() target=.
  if $found || has_qgis; then
    python=$system_python
    options=(--system-site-packages)
  elif [[ $purpose == test ]]; then
    echo "The tests run in real QGIS, which is missing. As root: apt-get install ${packages[*]}" >&2
    exit 1
  fi

  # A venv made while QGIS was missing cannot see it, so the interpreter is part of the stamp.
  stamp="$python $stamp"
  if is_ready "$purpose" || is_ready test; then exit 0; fi

  "$python" -m venv "${options[@]}" "$venv"
  if ((${#options[@]})); then
    # The system's compiled libraries work only with the NumPy that they were built for.
    pins=("numpy==$("$python" -c 'import numpy; print(numpy.__version__)')")
    # Debian 12's pyproj looks for its database under the venv.
    mkdir -p "$venv/share"
    [[ ! -d /usr/share/proj ]] || ln -sfn /usr/share/proj "$venv/share/proj"
  fi
  [[ $purpose != test ]] || target='.[test]'
  "$venv/bin/python" -m pip install --quiet "${pins[@]}" --editable "$target"
}

# Installs this purpose's list from pyproject.toml into its venv. The arguments are passed on to pip.
install_group() {
  local python=$venv/bin/python
  "$python" scripts/requirements.py "$purpose" >"$venv/requirements.txt"
  "$python" -m pip install --quiet --no-compile --requirement "$venv/requirements.txt" "$@"
}

set_up_tools() {
  if is_ready "$purpose"; then exit 0; fi
  local python recent=('assert sys.version_info >= (3, 11)' "$system_python" python3)
  find_python "${recent[@]}" >/dev/null || install_packages python3-venv || true
  python=$(find_python "${recent[@]}") || {
    echo "The checking tools need Python 3.11 or later, with its venv module." >&2
    exit 1
  }
  "$python" -m venv "$venv"
  install_group
}

set_up_oldest() {
  if is_ready oldest; then exit 0; fi
  local python version
  version=$(sed -n 's/^requires-python = ">=\(.*\)"$/\1/p' pyproject.toml)
  python=$(find_python "assert sys.version.startswith('$version.')" "python$version" \
    "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python "$(uv python find "$version" 2>/dev/null)") || {
    echo "Python $version is missing. Put python$version on PATH, or run: pyenv install $version, or: uv python install $version" >&2
    exit 1
  }
  "$python" -m venv --clear "$venv"
  "$venv/bin/python" -m pip install --quiet "tomli; python_version < '3.11'"
  install_group --prefer-binary --editable '.[test]'
}

case $purpose in
  run | test) set_up_plugin ;;
  tools | mypy) set_up_tools ;;
  oldest) set_up_oldest ;;
  *) echo "Usage: setup.sh VENV [run|test|tools|mypy|oldest]" >&2 && exit 2 ;;
esac
echo "$stamp" >"$venv/.ready-$purpose"
