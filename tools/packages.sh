# shellcheck shell=bash
# Installs the packages that are missing. ./run and .ci/run source this file.

is_installed() {
    dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# Fetches the viewer's pinned packages, unless they are in place. The rest builds without them.
install_viewer_packages() {
    local stamp=viewer/node_modules/.installed-lock
    if cmp --silent viewer/package-lock.json "$stamp"; then
        return
    fi
    if ! command -v npm >/dev/null; then
        echo "There is no npm, so 'exitance view' is left out. It needs Node.js 18 or later." >&2
    elif (cd viewer && npm ci --loglevel=error --fetch-retries=0 --fetch-timeout=30000 </dev/null >&2); then
        cp viewer/package-lock.json "$stamp"
    else
        echo "npm could not fetch three.js, so 'exitance view' is left out." >&2
    fi
}

install_missing() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu. If the build fails, install your system's" \
            "equivalents of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    if ((${#missing[@]} == 0)); then
        return
    fi
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing, and there is no sudo. As root, run:" >&2
            echo "  apt-get update && apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing missing packages with ${as_root[*]:+sudo }apt-get: ${missing[*]}" >&2
    # A machine that has just started may still be running its own updates.
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive
        apt-get -qq -o DPkg::Lock::Timeout=300)
    "${apt[@]}" update </dev/null >&2 ||
        echo "apt-get update failed; trying with the package lists as they are." >&2
    "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" </dev/null >&2
}

# The libraries that the build and the tests link, MPI aside.
library_packages=(libc6-dev libembree-dev libopenblas-dev libsuitesparse-dev libpng-dev libjpeg-dev
    libopenexr-dev libjansson-dev libxxhash-dev libassimp-dev libmeshoptimizer-dev libdraco-dev
    libwebp-dev libastcenc-dev libzstd-dev libcmocka-dev)

# Installs what the build and the tests need, and any further packages named.
install_build_packages() {
    install_missing gcc g++ make cmake pkg-config "${library_packages[@]}" libopenmpi-dev \
        openmpi-bin "$@"
}
