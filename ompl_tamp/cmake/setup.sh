# shellcheck shell=bash
# Set-up that the project's scripts share. Source it from the project's root.

# `--no-install-recommends` is used, and Debian's libompl-dev does not depend on the Boost libraries that it links.
# shellcheck disable=SC2034  # for the scripts that source this
BUILD_PACKAGES=(g++ cmake ninja-build pkg-config ccache libompl-dev libeigen3-dev libboost-dev
    libboost-program-options-dev libboost-serialization-dev libboost-filesystem-dev libboost-system-dev libfcl-dev
    liboctomap-dev libgeos-dev libhwy-dev libyaml-cpp-dev nlohmann-json3-dev libpng-dev libassimp-dev
    libtinyxml2-dev libqhull-dev)
# shellcheck disable=SC2034
PYTHON_PACKAGES=(python3-dev pybind11-dev python3-numpy)

missing_packages() {
    local package
    for package in "$@"; do
        [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$package" 2> /dev/null) =~ (^|$'\n')installed ]] || echo "$package"
    done
}

apt_get() {
    local as_root=()
    if ((EUID != 0)); then
        command -v sudo > /dev/null || { echo "Installing needs root or sudo. As root, run: apt-get $*" >&2; return 1; }
        as_root=(sudo)
    fi
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq "$@" > /dev/null
}

# Installs those of the packages that are missing. With --if-offered first, those that this system lacks are left out.
install_packages() {
    local optional=false missing offered=() package
    [[ $1 != --if-offered ]] || { optional=true; shift; }
    if ! command -v dpkg-query > /dev/null; then
        echo "This is not Debian or Ubuntu, so nothing is installed. These are needed: $*" >&2
        return
    fi
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} > 0)) || return 0
    echo "Installing: ${missing[*]}"
    apt_get update || $optional
    for package in "${missing[@]}"; do
        if ! $optional || apt-cache policy "$package" | grep 'Candidate: [^(]' > /dev/null; then
            offered+=("$package")
        else
            echo "This system has no $package, so what needs it will be skipped."
        fi
    done
    ((${#offered[@]} == 0)) || apt_get install -y --no-install-recommends "${offered[@]}"
}

# configure FOLDER [CMAKE OPTION]...
configure() {
    local folder=$1 first=()
    shift
    if [[ ! -f $folder/CMakeCache.txt ]]; then
        ! command -v ninja > /dev/null || first+=(-G Ninja)
        ! command -v ccache > /dev/null || first+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    fi
    cmake -S . -B "$folder" --log-level=WARNING -DCMAKE_BUILD_TYPE=Release "${first[@]}" "$@" > /dev/null
}

# build FOLDER [TARGET]...   One job to a core, but no more than one to each 2 GB of memory.
build() {
    local folder=$1 jobs
    shift
    jobs=$(awk -v cores="$(nproc)" '/MemTotal/ { n = int($2 / 2000000); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo)
    CCACHE_BASEDIR=$PWD cmake --build "$folder" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$jobs}" --target "${@:-all}"
}
