#!/usr/bin/env bash
# Reproduces every measured figure in the docs: benchmarks/run.sh [--quick] [BENCHMARK]...
# Tables, CSV files and plots go to build/benchmarks/results. Run it on an otherwise idle machine.
set -euo pipefail
cd "$(dirname "$0")/.."
source ompl_tamp/cmake/setup.sh

mode=()
[[ ${1:-} != --quick ]] || { mode=(--quick); shift; }
names=("$@")
if ((${#names[@]} == 0)); then
    for source in benchmarks/*.cpp; do
        names+=("$(basename "$source" .cpp)")
    done
fi

install_packages "${BUILD_PACKAGES[@]}" "${PYTHON_PACKAGES[@]}" python3-matplotlib
[[ " ${names[*]} " != *" mujoco "* ]] || install_packages --if-offered libmujoco-dev
configure build -DOMPL_TAMP_BUILD_BENCHMARKS=ON
build build ompl_tamp_cli "${names[@]/#/benchmark_}"

out=build/benchmarks/results
mkdir -p $out
for name in "${names[@]}"; do
    printf '\n# %s\n\n' "$name"
    SECONDS=0
    "build/bin/benchmark_$name" "${mode[@]}" --out $out | tee "$out/$name.md"
    echo "$name took $SECONDS s."
    # The system's Python is the one that has Debian's matplotlib.
    [[ ! -f benchmarks/plots/$name.py ]] || /usr/bin/python3 -B "benchmarks/plots/$name.py" $out
done
echo "Tables and plots are in $PWD/$out"
