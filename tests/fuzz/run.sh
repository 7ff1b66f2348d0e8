#!/usr/bin/env bash
# Fuzzes our parsers under the address and undefined-behaviour sanitizers: tests/fuzz/run.sh [SECONDS [NAME]...]
# The seeds of NameFuzzer.cpp are in the folder `name`. Findings go to build-fuzz.
set -euo pipefail
cd "$(dirname "$0")/../.."
source ompl_tamp/cmake/setup.sh

seconds=${1:-60}
names=("${@:2}")
if ((${#names[@]} == 0)); then
    for source in tests/fuzz/*Fuzzer.cpp; do
        names+=("$(basename "$source" Fuzzer.cpp)")
    done
fi
install_packages "${BUILD_PACKAGES[@]}" clang
install_packages --if-offered libclang-rt-dev
configure build-fuzz -DCMAKE_CXX_COMPILER=clang++ -DOMPL_TAMP_BUILD_FUZZERS=ON -DOMPL_TAMP_BUILD_TESTS=OFF \
    -DOMPL_TAMP_SANITIZE=address,undefined -DCMAKE_CXX_FLAGS_RELEASE="-O1 -g1 -fsanitize=fuzzer-no-link"
build build-fuzz "${names[@]/%/Fuzzer}"
for name in "${names[@]}"; do
    mkdir -p "build-fuzz/corpus/$name"
    seeds=("build-fuzz/corpus/$name")
    [[ ! -d tests/fuzz/${name,,} ]] || seeds+=("tests/fuzz/${name,,}")
    setarch -R "build-fuzz/bin/${name}Fuzzer" -max_total_time="$seconds" -timeout=20 -verbosity=0 -print_funcs=0 \
        -print_final_stats=1 -artifact_prefix=build-fuzz/ "${seeds[@]}"
done
