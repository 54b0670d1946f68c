#!/usr/bin/env bash
# The slow checks before a release, on fresh clones of the last commit. As root, since it installs
# the Debian package, and then removes it.
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
source "$root/tools/packages.sh"
((EUID == 0)) || fail "only root can install the package"
! is_installed exitance || fail "exitance is installed already, and this would remove it"
CMAKE_BUILD_PARALLEL_LEVEL=$(nproc)
export CMAKE_BUILD_PARALLEL_LEVEL

echo "FetchContent"
configure_parent -DREPOSITORY="file://$root" -DCOMMIT="$(git -C "$root" rev-parse HEAD)"
quietly cmake --build parent
expect_floor_is_lit parent/with_exitance
expect_floor_is_lit parent/with_static
[[ ! -e parent/_deps/exitance-src/viewer/node_modules ]] || fail "the parent's build ran npm"
[[ ! -e parent/_deps/exitance-build/exitance ]] || fail "the parent's build made the command"

echo "A build with nothing optional"
git clone --quiet "file://$root" clone
quietly cmake -S clone -B bare -DCMAKE_BUILD_TYPE=Debug -DEXITANCE_WERROR=ON \
    -DEXITANCE_{ASSIMP,ASTCENC,DRACO,MESHOPT,MPI,TESTS,WEBP,ZSTD}=OFF
quietly cmake --build bare
quietly bare/exitance bake clone/bench/cases/cornell/scene.glb -o small --resolution 32 --quality draft

echo "The Debian package, with its checkout gone"
quietly clone/run package
mv clone/out/exitance_*.deb exitance.deb
rm -rf clone bare parent
dpkg-deb --field exitance.deb Depends
trap 'dpkg --purge exitance >/dev/null; rm -rf "$scratch"' EXIT
quietly dpkg --install exitance.deb
examples=/usr/share/doc/exitance/examples
# Small container images tell dpkg to drop documentation, so the examples come from the archive.
dpkg-deb --extract exitance.deb unpacked
quietly /usr/bin/exitance bake "unpacked$examples/scenes/gallery.gltf" -o baked --quality draft
quietly /usr/bin/exitance view baked --no-open
expect_output 'Includes three\.js' cat baked/view.html
quietly /usr/bin/exitance validate -o validation
read -ra flags < <(pkg-config --cflags --libs exitance)
cc "unpacked$examples/bake_from_memory.c" "${flags[@]}" -o floor
expect_floor_is_lit ./floor
echo "All release checks passed"
