#!/usr/bin/env bash
# Usage: check.sh BUILD_FOLDER
# Each folder here holds a release's headers, examples and stored files. They must all still work.
build=$(realpath "$1")
# shellcheck source=../install/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../install/common.sh"
exitance=$build/exitance

check_programs() {
    "${CC:-cc}" -std=c11 -fsyntax-only -I "$root/include" "$release/layout.c"
    for example in "$release"/examples/*.c; do
        "${CC:-cc}" -std=c11 -Werror -fsyntax-only -I "$root/include" "$example"
        "${CC:-cc}" -I "$release/include" "$example" -L "$build" -Wl,-rpath,"$build" -lexitance \
            -o "$(basename "$example" .c)"
    done
    expect_floor_is_lit ./bake_from_memory
    expect_solvers_converge ./compare_solvers
    quietly ./render_cornell_box box.png
    expect_output PNG head -c 4 box.png
}

# flags.json is one line: each command's name, then its flags.
check_flags() {
    local word help count=0
    while read -r word; do
        if [[ $word != --* ]]; then
            help=$("$exitance" "$word" --help)
        else
            grep -qE -- "^  (-., )?$word( |\$)" <<<"$help" || fail "$word is gone"
            count=$((count + 1))
        fi
    done < <(grep -oE '[-a-z]+' stored/flags.json)
    ((count > 100)) || fail "only $count flags were checked"
}

check_stored_files() {
    for mode in multipass raster; do
        quietly "$exitance" render stored/scene.json --from stored/bake --mode "$mode" \
            --size 32x32 -o "$mode.exr"
        ! grep -i 'warning' "$scratch/log" || fail "the stored bake does not fit its scene"
    done
    quietly "$exitance" mix stored/bake --group spot=2 -o mixed
    [[ -s mixed/lightmap_0.exr && -s mixed/scene.glb ]] || fail "mix wrote no bake"
    if [[ -e $build/viewer_page.c ]]; then
        quietly "$exitance" view stored/bake --no-open -o view.html
        expect_output 'exitance view' head -c 64 view.html
    fi
    # Whatever an old cache holds, the result is that of an empty one.
    local bake=("$exitance" bake stored/scene.json --resolution 64 --quality draft)
    quietly "${bake[@]}" --cache stored/cache -o old
    quietly "${bake[@]}" --cache empty -o new
    cmp old/lightmap_0.exr new/lightmap_0.exr
}

for release in "$root"/tests/released/*/; do
    mkdir "$scratch/$(basename "$release")"
    cd "$scratch/$(basename "$release")"
    cp -r "$release/stored" .
    check_programs
    check_flags
    check_stored_files
done
