#!/usr/bin/env bash
# Spreads a benchmark over seeds with GNU parallel, and merges the logs into one database for Planner Arena:
#   benchmarks/sweep.sh FOLDER SEEDS SCENARIO... [OPTION OF ompl_tamp bench]...
set -euo pipefail
if (($# < 3)); then
    sed -n '3s/^# */usage: /p' "$0" >&2
    exit 2
fi
folder=$1 seeds=$2
shift 2
program=${OMPL_TAMP:-$(dirname "$0")/../build/bin/ompl_tamp}

# Braces in a path must stay as they are, so all of the replacement strings of parallel are renamed.
seq "$seeds" | parallel --quote --halt soon,fail=1 -I @SEED@ --extensionreplace @1@ --basenamereplace @2@ \
    --dirnamereplace @3@ --basenameextensionreplace @4@ --seqreplace @5@ --slotreplace @6@ --parens '@((@@))@' \
    "$program" bench "$@" --threads 1 --seed @SEED@ --out "$folder"
/usr/bin/python3 "$(command -v ompl_benchmark_statistics)" "$folder"/*.log -d "$folder/results.db" > /dev/null
echo "$folder/results.db"
