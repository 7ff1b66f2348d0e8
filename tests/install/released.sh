#!/usr/bin/env bash
# Holds an installed prefix to a release: tests/install/released.sh PREFIX COMMIT
# That release's headers must all be there, its demos must build and run unchanged, and its files must open.
set -euo pipefail
prefix=${1:?which prefix?}
release=${2:?which release?}
cd "$(dirname "$0")/../.."
source ompl_tamp/cmake/setup.sh

if ! git cat-file -e "$release^{commit}" 2> /dev/null; then
    echo "Skipped: this clone lacks the released commit $release."
    exit
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
git archive "$release" | tar -x -C "$scratch"
cd "$scratch"

find ompl_tamp -name '*.h' | grep -vE '/detail/|^ompl_tamp/(cli|python|scenario/.*)/' | sed 's/.*/#include <&>/' > demos/Headers.cpp
echo 'int main() {}' >> demos/Headers.cpp
rm -r ompl_tamp
cat > CMakeLists.txt << 'END'
cmake_minimum_required(VERSION 3.22)
project(released LANGUAGES CXX)
find_package(ompl_tamp REQUIRED)
enable_testing()
file(GLOB sources demos/*.cpp)
foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    add_executable(${name} ${source})
    target_include_directories(${name} PRIVATE .)
    target_link_libraries(${name} PRIVATE ompl_tamp::scenario)
    add_test(NAME ${name} COMMAND ${name})
endforeach()
set_property(SOURCE demos/ArmDemo.cpp PROPERTY COMPILE_DEFINITIONS OMPL_TAMP_DEMOS="${PROJECT_SOURCE_DIR}/demos")
END
# Without debugging information, ccache serves the demos that another release has too.
configure build -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_BUILD_TYPE=None
build build
export PATH=$prefix/bin:$PATH
ctest --test-dir build --output-on-failure --parallel "$(nproc)" > ctest.txt || { cat ctest.txt; exit 1; }

for scenario in demos/scenarios/*/scenario.yaml; do
    ompl_tamp plan "$scenario" --time 60 > /dev/null
done
samples=tests/scenario/samples
ompl_tamp check $samples/scenario-1.yaml $samples/result-1.json
ompl_tamp check $samples/scenario-1.yaml $samples/runs-1.json
echo "The headers, demos and files of $release work."
