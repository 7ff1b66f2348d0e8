#!/usr/bin/env bash
# Builds everything and runs the tests against conda-forge's OMPL 1.7 and Python. It needs micromamba.
# With --configure-only, it stops once CMake has found them.
set -euo pipefail
cd "$(dirname "$0")/../.."
source ompl_tamp/cmake/setup.sh

install_packages "${BUILD_PACKAGES[@]}" libgtest-dev libgmock-dev locales
environment=$PWD/build-conda-environment
[[ -x $environment/bin/python ]] ||
    micromamba create --yes --quiet --prefix "$environment" --override-channels --channel conda-forge \
        ompl=1.7 libboost-devel 'eigen<4' python=3.11 numpy pybind11

# That OMPL needs the environment's C++ runtime, which is newer than the system's.
LDFLAGS="-L$environment/lib -Wl,-rpath,$environment/lib" configure build-conda -DCMAKE_PREFIX_PATH="$environment" \
    -DPython_EXECUTABLE="$environment/bin/python" -DOMPL_TAMP_BUILD_PYTHON=ON -DOMPL_TAMP_BUILD_TESTS=ON
if ! grep -qF "ompl_DIR:PATH=$environment/" build-conda/CMakeCache.txt; then
    echo "CMake has found another OMPL than the environment's." >&2
    exit 1
fi
echo "The project configures against OMPL 1.7, with the Python package."
[[ ${1:-} != --configure-only ]] || exit 0

build build-conda
ctest --test-dir build-conda --output-on-failure --parallel "$(nproc)"
