#!/usr/bin/env bash
# Usage: tools/run-tests.sh BUILD_FOLDER [ctest options]
# Runs a build's tests. CTest counts only programs, so this adds their cases, and names the skipped.
set -euo pipefail
cd "$1"

# The programs run side by side, so a thread that waits must leave its core to the others.
export OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1
status=0
ctest --parallel "$(nproc)" --output-on-failure --no-tests=error "${@:2}" || status=$?

log=Testing/Temporary/LastTest.log
if [[ -f $log ]]; then
    awk '
        /^[0-9]+\/[0-9]+ Testing: / { program = $3 }
        /^\[ RUN      \] / { running = $NF; reason = "" }
        /^skipped: / { reason = " (" substr($0, 10) ")" }
        !running { next }
        /^\[       OK \] / { passed++; running = "" }
        /^\[  FAILED  \] / { failed++; running = "" }
        /^\[  SKIPPED \] / { skipped++; print "Skipped " program ": " running reason; running = "" }
        /^<end of output>/ { failed++; running = "" }
        END { printf "Test cases: %d passed, %d failed, %d skipped\n", passed, failed, skipped }
    ' "$log"
fi
exit "$status"
