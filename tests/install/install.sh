#!/usr/bin/env bash
# Usage: install.sh BUILD_FOLDER
# Installs a finished build, moves the installed tree, and uses it in each way that we promise.
build=$(realpath "$1")
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

quietly env DESTDIR="$scratch/staged" cmake --install "$build" --prefix /first
prefix=$scratch/moved
mv staged/first "$prefix"
exitance=$prefix/bin/exitance
libraries=$(dirname "$(find "$prefix" -name libexitance.a)")
examples=$prefix/share/doc/exitance/examples
! grep -rlF -e "$root" -e /first "$libraries/cmake" "$libraries/pkgconfig" ||
    fail "these files name a place that may not be there"

echo "The command"
bake=("$exitance" bake "$examples/scenes/gallery.gltf" --quality draft --resolution 96 --patches 100)
quietly "${bake[@]}" -o baked
[[ -s baked/scene.glb ]] || fail "the bake wrote no scene"
if [[ -e $build/exitance-mpi.so ]] && command -v mpirun >/dev/null; then
    quietly mpirun --allow-run-as-root --oversubscribe --mca btl self,vader -n 2 \
        "${bake[@]}" --threads 1 -o farmed
    cmp baked/lightmap_0.exr farmed/lightmap_0.exr
    expect_output '"ranks": 2' cat farmed/report.json
fi

echo "pkg-config"
export PKG_CONFIG_PATH=$libraries/pkgconfig
expect_output "^exitance $(pkg-config --modversion exitance)\$" "$exitance" --version
read -ra flags < <(pkg-config --cflags --libs exitance)
"${CC:-cc}" "$examples/bake_from_memory.c" "${flags[@]}" -o shared
expect_output 'NEEDED.*libexitance\.so\.[0-9]+\]' readelf --dynamic shared
expect_floor_is_lit env LD_LIBRARY_PATH="$libraries" ./shared
# The whole archive, so that a library is missed even if only one reader needs it.
read -ra flags < <(pkg-config --static --cflags --libs exitance)
"${CC:-cc}" "$examples/bake_from_memory.c" -o static \
    "${flags[@]/#-lexitance/-Wl,--whole-archive,-l:libexitance.a,--no-whole-archive}"
expect_floor_is_lit ./static

echo "find_package, and the examples"
for project in "$examples" "$root/tests/install/static"; do
    quietly cmake -S "$project" -B "${project##*/}-build" -DCMAKE_PREFIX_PATH="$prefix"
    quietly cmake --build "${project##*/}-build"
done
expect_floor_is_lit static-build/with_static
expect_floor_is_lit examples-build/bake_from_memory
expect_solvers_converge examples-build/compare_solvers
quietly examples-build/render_cornell_box box.png
expect_output PNG head -c 4 box.png

echo "The man page and completion"
page=$prefix/share/man/man1/exitance.1
if command -v groff >/dev/null; then
    quietly groff -man -ww -z "$page"
    [[ ! -s log ]] || fail "$(cat log)"
fi
# shellcheck source=/dev/null # the build writes it
source "$prefix/share/bash-completion/completions/exitance"

# Prints what is offered for the last argument.
offered() {
    COMP_WORDS=(exitance "$@")
    COMP_CWORD=$#
    _exitance
    echo "${COMPREPLY[*]}"
}

expect_output '^bake$' offered ba
expect_output '^draft standard high$' offered bake a.glb --quality ''
expect_output '^draft$' offered bake a.glb --quality = d
expect_output '^$' offered bake a.glb -o ''
for command in $("$exitance" --help | awk '/^  [a-z]/ { print $1 }'); do
    options=" $(offered "$command" --) "
    for option in $("$exitance" "$command" --help | grep -oP '^  (-., )?\K--[-a-z]+'); do
        [[ $options == *" $option "* ]] || fail "$command $option is not completed"
        grep -qF -- "${option//-/\\-}" "$page" || fail "$option is not in the man page"
    done
done

echo "FetchContent, as far as configuring"
configure_parent -DFETCHCONTENT_SOURCE_DIR_EXITANCE="$root"
