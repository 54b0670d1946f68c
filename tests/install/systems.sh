#!/usr/bin/env bash
# Usage: systems.sh [newer|arm64]...
# Builds the last commit for other systems (default: both), and runs some tests there. As root.
#
#   newer  Debian 13, which has Embree 4, in a chroot
#   arm64  This Debian's ARM64 libraries, with a cross-compiler; only the tests run under qemu
#
# Each system's packages are kept under EXITANCE_SYSTEMS, if that names a folder.
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
source "$root/tools/packages.sh"
((EUID == 0)) || fail "only root can make a chroot"
systems=${EXITANCE_SYSTEMS:-$scratch}
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
options=("-DEXITANCE_"{EXAMPLES,WERROR}"=ON" "-DEXITANCE_"{BENCHMARKS,INSTALL,MPI}"=OFF")

# Between them, these reach every library, each kind of ray and the stored formats. Those that bake
# take a hundred times as long under qemu, where one small bake has to stand for them.
quick_tests=(test_{images,read_gltf,released,solvers})
baking_tests=(test_{exporters,lamps,objects})

# unpack FOLDER SUITE ARGUMENT...: makes a system with the libraries, and puts the source in /source.
unpack() {
    local IFS=,
    [[ -d $1/usr ]] || quietly mmdebstrap --include="${library_packages[*]}" "${@:3}" "$2" "$1"
    mkdir -p "$1/source"
    git -C "$root" archive HEAD | tar -x -C "$1/source"
}

newer() {
    local system=$systems/newer test tests=("${quick_tests[@]}" "${baking_tests[@]}")
    install_missing mmdebstrap
    unpack "$system" trixie --variant=apt --include=gcc,g++,make,cmake,pkgconf
    quietly chroot "$system" cmake -S /source -B /build "${options[@]}"
    quietly chroot "$system" cmake --build /build --parallel "$jobs" --target exitance "${tests[@]}"
    expect_output embree4 grep -a libembree "$system/build/exitance"
    for test in "${tests[@]}"; do
        quietly chroot "$system" "/build/tests/$test"
    done
    echo "Passed there: ${tests[*]}"
}

arm64() {
    local system=$systems/arm64 test tests=("${quick_tests[@]}")
    local libraries=$system/usr/lib/aarch64-linux-gnu
    install_missing mmdebstrap qemu-user g++-aarch64-linux-gnu
    # shellcheck source=/dev/null
    unpack "$system" "$(source /etc/os-release && echo "$VERSION_CODENAME")" --variant=extract \
        --architectures=arm64
    # No package's script has run, so nothing has chosen OpenBLAS's flavour or mended these links.
    ln -sf "$libraries"/openblas-pthread/libopenblas*.so* "$libraries"
    ln -sf "$libraries"/openblas-pthread/pkgconfig/openblas.pc "$libraries/pkgconfig"
    find "$libraries" -lname '/lib/*' -exec sh -c 'ln -sfn "$0$(readlink "$1")" "$1"' "$system" {} \;
    PKG_CONFIG_LIBDIR=$libraries/pkgconfig:$system/usr/share/pkgconfig \
        PKG_CONFIG_SYSROOT_DIR=$system quietly cmake -S "$system/source" -B "$system/build" \
        "${options[@]}" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
        -DCMAKE_SYSROOT="$system" -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc \
        -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER \
        -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY}=ONLY \
        -DCMAKE_EXE_LINKER_FLAGS="-Wl,-rpath-link,$libraries:$system/lib/aarch64-linux-gnu"
    quietly cmake --build "$system/build" --parallel "$jobs" --target exitance "${tests[@]}" \
        bake_from_memory
    # Tests start the command by its path, so a script that calls qemu takes its place.
    local qemu=(qemu-aarch64 -L "$system")
    mv "$system/build/exitance" "$system/build/exitance.arm64"
    # shellcheck disable=SC2016 # that script expands them
    printf '#!/bin/sh\nexec %s "$0.arm64" "$@"\n' "${qemu[*]@Q}" >"$system/build/exitance"
    chmod +x "$system/build/exitance"
    for test in "${tests[@]}"; do
        quietly "${qemu[@]}" "$system/build/tests/$test"
    done
    rm "$system/build/exitance"
    expect_floor_is_lit "${qemu[@]}" "$system/build/examples/bake_from_memory"
    echo "Passed there: ${tests[*]}, and the example's bake"
}

(($#)) || set -- newer arm64
for name in "$@"; do
    [[ $name == newer || $name == arm64 ]] || fail "there is no system called $name"
    echo "Another system: $name"
    "$name"
done
