# shellcheck shell=bash
# What the scripts in this folder share. Each works in a scratch folder, which goes when it ends.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# Runs a command, and shows what it printed only if it fails.
quietly() {
    "$@" >"$scratch/log" 2>&1 || {
        cat "$scratch/log" >&2
        fail "$*"
    }
}

# expect_output PATTERN COMMAND...: the command succeeds, and prints a line that matches.
expect_output() {
    quietly "${@:2}"
    grep -qE -- "$1" "$scratch/log" || fail "${*:2} printed no '$1', but: $(cat "$scratch/log")"
}

# The inverse-square law gives 25 lux.
expect_floor_is_lit() {
    expect_output 'Under the lamp: (24\.9|25\.0) lux' "$@"
}

expect_solvers_converge() {
    quietly "$@"
    awk 'NR > 1 && $3 ~ /e-/ && $3 <= 1e-8 { solved++ } END { exit solved != 3 }' "$scratch/log" ||
        fail "not every solver converged: $(cat "$scratch/log")"
}

# Configures tests/install/parent, which fails if Exitance leaks into it.
configure_parent() {
    quietly env -u CMAKE_BUILD_TYPE -u CFLAGS cmake -S "$root/tests/install/parent" -B parent "$@"
    expect_output 'Total Tests: 0' ctest --test-dir parent -N
    quietly cmake --install parent --prefix parent-prefix
    [[ ! -e parent-prefix ]] || fail "the parent project installs Exitance's files"
}
