#!/bin/sh
# Makes every figure in docs/solvers.md. Run it from the top of a built checkout, on a quiet machine:
#
#     bench/solvers.sh ENCLOSURE_FOLDER OUTPUT_FOLDER
#
# ENCLOSURE_FOLDER holds enclosure.obj and View3D's radiosity.csv. The pictures are
# sweep/convergence.svg and steps/steps.svg in OUTPUT_FOLDER.
set -eu
if [ $# -ne 2 ]; then
    echo "usage: bench/solvers.sh ENCLOSURE_FOLDER OUTPUT_FOLDER" >&2
    exit 2
fi
enclosure=$1/enclosure.obj reference=$1/radiosity.csv out=$2
mkdir -p "$out"

solve() {
    build/exitance solve --threads 1 --quiet "$@"
}

echo "== Convergence"
solve "$enclosure" -o "$out/sweep" --patches faces --reflectance 0.5,0.9,0.99

for method in rays hemicube; do
    echo "== The enclosure by $method: CPU time, then the RMS error without the lamp"
    (
        solve "$enclosure" -o "$out/$method" --patches faces --form-factors $method --solver cg \
            --no-reference >/dev/null
        times
    ) | tail -n 1
    paste -d, "$out/$method/radiosity.csv" "$reference" | awk -F, '
        NR > 1 && $4 < 30 {
            for (c = 1; c <= 3; c++) {
                exact = $(c + 3); error += ($c - exact) ^ 2; size += exact ^ 2
                if (exact > 0) { relative += ($c / exact - 1) ^ 2; count++ }
            }
        }
        END { printf "%.2f %% of the RMS; %.2f %% of each value\n", 100 * sqrt(error / size),
                     100 * sqrt(relative / count) }'
done

echo "== Closed forms"
square() {
    echo "o $1"
    shift
    printf 'v %s\n' "$@"
    echo "f -4 -3 -2 -1"
}
square a "0 0 0" "1 0 0" "1 1 0" "0 1 0" | tee "$out/opposite.obj" >"$out/adjacent.obj"
square b "0 0 1" "0 1 1" "1 1 1" "1 0 1" >>"$out/opposite.obj"
square b "0 0 0" "0 1 0" "0 1 1" "0 0 1" >>"$out/adjacent.obj"
cp "$out/opposite.obj" "$out/blocked.obj"
square c ".25 .25 .75" ".25 .75 .75" ".75 .75 .75" ".75 .25 .75" >>"$out/blocked.obj"
for method in rays hemicube; do
    for case in opposite:0.1998248957 adjacent:0.2000437761 blocked:0.1156206021; do
        solve "$out/${case%:*}.obj" -o "$out/squares" --patches faces --quality high --sky 1,1,1 \
            --form-factors $method --solver cg >/dev/null
        awk -F, -v name="$method ${case%:*}" -v exact="${case#*:}" \
            '/^"a","b"/ { printf "%-18s off by %.1e\n", name, $3 - exact }' \
            "$out/squares/view_factors.csv"
    done
done

echo "== Step by step"
solve bench/cases/cornell/scene.glb -o "$out/steps" --patches 1000 --quality draft \
    --solver jacobi,gauss-seidel,overshooting >/dev/null

echo "== White hollows"
awk 'BEGIN {
    split("1 3 4 2  1 2 6 5  2 4 8 6  4 3 7 8  3 1 5 7  9 10 12 11", corner)
    for (jar = 0; jar < 12; jar++) {
        for (v = 0; v < 12; v++)
            print "v", 2 * jar + v % 2, (v < 8 ? int(v / 4) : 1 + 0.05 / 1.5 ^ jar), int(v / 2) % 2
        for (k = 1; k <= 24; k += 4)
            print "f", corner[k] - 13, corner[k + 1] - 13, corner[k + 2] - 13, corner[k + 3] - 13
    }
}' >"$out/jars.obj"
solve "$out/jars.obj" -o "$out/jars" --reflectance 1 --sky 1,1,1 --patches 1500 \
    --solver jacobi,gauss-seidel,sor,chebyshev,cg,gcr

echo "== The product with F"
build/bench/bench_product "$enclosure" faces
build/bench/bench_product bench/cases/cornell/scene.glb 30000

echo "== Adaptive meshing"
build/bench/bench_adaptive bench/cases/cornell/scene.glb
