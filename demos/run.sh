#!/usr/bin/env bash
# Installs what is missing, builds the program, solves the nine-object puzzle and writes its report.
set -euo pipefail
cd "$(dirname "$0")/.."
source ompl_tamp/cmake/setup.sh

install_packages "${BUILD_PACKAGES[@]}"
configure build
build build ompl_tamp_cli

scenario=demos/scenarios/puzzle/scenario.yaml
build/bin/ompl_tamp plan $scenario --out build/puzzle.json --report build/puzzle.html
echo -n "independent replay: "
build/bin/ompl_tamp check $scenario build/puzzle.json
