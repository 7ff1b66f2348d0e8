#!/usr/bin/env bash
# Installs what is missing, builds the program, solves a puzzle with a car, and a tower and a kitchen with an arm, and
# writes their reports.
set -euo pipefail
cd "$(dirname "$0")/.."
source ompl_tamp/cmake/setup.sh

install_packages "${BUILD_PACKAGES[@]}"
[[ -x build/bin/ompl_tamp ]] || echo "Building. The first time, that takes under six minutes on two cores."
configure build
build build ompl_tamp_cli

for name in puzzle stacking kitchen; do
    scenario=demos/scenarios/$name/scenario.yaml
    build/bin/ompl_tamp plan $scenario --out build/$name.json --report build/$name.html
    echo -n "independent replay: "
    build/bin/ompl_tamp check $scenario build/$name.json
done
