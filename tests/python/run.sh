#!/usr/bin/env bash
# Installs the package with pip, offline and in a fresh virtual environment, and tests it away from the checkout.
set -euo pipefail
cd "$(dirname "$0")/../.."
source ompl_tamp/cmake/setup.sh

install_packages "${BUILD_PACKAGES[@]}" "${PYTHON_PACKAGES[@]}" python3-venv
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The environment takes NumPy from the system. With the flags of build/, ccache already has every object.
/usr/bin/python3 -m venv --system-site-packages "$scratch/venv"
CMAKE_ARGS=$(sed -n 's/^\(OMPL_TAMP_WERROR:.*\)/-D\1/p' build/CMakeCache.txt 2> /dev/null || true)
export CMAKE_ARGS
"$scratch/venv/bin/pip" install --quiet --no-index --no-build-isolation .
cd "$scratch"
if ldd venv/lib/python3*/site-packages/ompl_tamp/{_core*.so,bin/ompl_tamp} | grep -e "$root/" -e 'not found'; then
    echo "The installed package does not find its own libraries." >&2
    exit 1
fi
printf '%s\0' "$root"/tests/python/*_test.py |
    xargs -0 -n 1 -P "$(nproc)" env -u PYTHONPATH OMPL_TAMP="$scratch/venv/bin/ompl_tamp" venv/bin/python -B

# Reading the metadata must compile nothing, so here it cannot.
CMAKE_ARGS=--no-such-option venv/bin/pip install --quiet --no-index --no-build-isolation --dry-run "$root"
venv/bin/pip install --quiet --no-index --no-build-isolation --editable "$root"
venv/bin/python -B -c 'import ompl_tamp, pathlib, sys
assert pathlib.Path(ompl_tamp.__file__).resolve().is_relative_to(pathlib.Path(sys.argv[1], "ompl_tamp").resolve())
assert ompl_tamp.plan(ompl_tamp.example("doors")).solved' "$root"
venv/bin/ompl_tamp --version
echo "The Python package installs and works."
