#!/usr/bin/env bash
# Takes the project as its users do, away from the checkout: installed and moved, as a .deb, and by FetchContent.
set -euo pipefail
cd "$(dirname "$0")/../.."
source ompl_tamp/cmake/setup.sh

install_packages "${BUILD_PACKAGES[@]}" git dpkg-dev file
configure build
build build ompl_tamp_cli
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cmake --install build --prefix "$scratch/first" > /dev/null
prefix="$scratch/moved prefix"
mv "$scratch/first" "$prefix"
cp -r tests/install/consumer "$scratch"
cd "$scratch"
if grep -rIlF "$root" "$prefix" || ldd "$prefix/bin/ompl_tamp" "$prefix"/lib*/*.so | grep -F "$root/build"; then
    echo "The installed files refer to the checkout." >&2
    exit 1
fi
scenario=$prefix/share/ompl_tamp/scenarios/doors/scenario.yaml
"$prefix/bin/ompl_tamp" plan "$scenario" --out plan.json --report plan.html
"$prefix/bin/ompl_tamp" check "$scenario" plan.json

cmake -S consumer -B found -G Ninja -DCMAKE_PREFIX_PATH="$prefix" > /dev/null
build found
found/consumer
found/headers "$scenario"
for release in b7d77de 76d3577; do
    "$root/tests/install/released.sh" "$prefix" $release
done

(cd "$root/build" && cpack -G DEB -B "$scratch/deb" > /dev/null)
for needed in libompl-dev libfcl libgeos libyaml-cpp libassimp; do
    dpkg-deb --field deb/*.deb Depends | grep $needed > /dev/null || { echo "The package lacks $needed." >&2; exit 1; }
done
apt-get install --simulate ./deb/*.deb > /dev/null

cmake -S consumer -B fetched -G Ninja -DOMPL_TAMP_URL="file://$root" -DOMPL_TAMP_TAG="$(git -C "$root" rev-parse HEAD)" \
    -DCMAKE_EXPORT_COMPILE_COMMANDS=ON > /dev/null
if grep -E '"command".*consumer/main.cpp' fetched/compile_commands.json | grep -e ' -W' -e ' -f'; then
    echo "Our flags have reached the consumer." >&2
    exit 1
fi
build fetched consumer
fetched/consumer
echo "The installed project, its package and its consumers work."
