#!/usr/bin/env bash
# Usage: api.sh BUILD_FOLDER
# Checks the public headers, and the names that the libraries define.
build=$(realpath "$1")
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
export LC_ALL=C

strict=(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror -I "$root/include")
for header in "$root"/include/exitance/*.h; do
    line="#include <exitance/${header##*/}>"
    "${CC:-cc}" -x c -std=c11 "${strict[@]}" -fsyntax-only - <<<"$line"
    "${CXX:-c++}" -x c++ -std=c++11 "${strict[@]}" -fsyntax-only - <<<"$line"
done

listed=declared
cat "$root"/include/exitance/*.h | tr '\n' ' ' | grep -oP ' EXI_API [^(;#]*?\Kexi_\w+(?=\()' | sort >"$listed"
nm --dynamic --defined-only "$build/libexitance.so" | awk '{ print $3 }' | sort >exported
diff -u "$listed" exported || fail "the library exports other names than the headers declare"
sort -u "$root"/tests/released/*/symbols.txt | comm -23 - exported >lost
[[ ! -s lost ]] || fail "released functions are gone: $(cat lost)"

# From C++, <exitance/exitance.h> declares each of them, under its C name.
{
    echo '#include <exitance/exitance.h>'
    sed 's/.*/auto *use_& = &;/' "$listed"
    echo 'int main() {}'
} >all.cpp
"${CXX:-c++}" -std=c++11 "${strict[@]}" all.cpp -L "$build" -lexitance -o all

# Inline C++ from Draco's headers is weak (V, W), and the linker merges it. A name that starts with
# a dot cannot be written in C.
nm --extern-only --defined-only "$build/libexitance.a" >defined
awk 'NF == 3 && $3 !~ /^(exi_|\.)/ && !($2 ~ /[VWu]/ && $3 ~ /^(_Z|DW\.|__clang)/)' defined >foreign
[[ ! -s foreign ]] || fail "the static library has names without exi_: $(cat foreign)"
