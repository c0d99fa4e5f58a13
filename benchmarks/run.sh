#!/usr/bin/env bash
# Repeats the figures in docs/benchmarks.md. Every part is a call of `compare`, so an interrupted run resumes.
#
#   benchmarks/run.sh DATA OUT [PART...]
#
# DATA holds cordeau/ (with best_known.csv), vrplib/ and instances/. Run it on an otherwise idle machine.
set -euo pipefail
[ $# -ge 2 ] || { sed -n '2,6s/^# \{0,1\}//p' "$0"; exit 2; }
data=$1 out=$2
shift 2
optima=$(dirname "$0")/../tests/instances
fuzzy=(--alpha 0.8 --beta 0.8)
peers=(--methods hgsa-plus,pyvrp --seeds 3 --bound-time-limit 0)
once=(--seeds 1 --bound-time-limit 0)

compare() { python -m verify compare --out "$out/$1" "${@:2}"; }

# Every JSON row of optima.csv, one comparison for each choice of α, β and ranking.
known_optima() {
    tail -n +2 "$optima/optima.csv" | tr -d '\r' | grep '\.json,' | cut -d, -f2-4 | sort -u |
        while IFS=, read -r alpha beta ranking; do
            mapfile -t files < <(grep "\.json,$alpha,$beta,$ranking," "$optima/optima.csv" | cut -d, -f1 |
                sed "s|^small/|$optima/small/|; s|^\(small_example[a-z_]*\)\.json|\1|")
            compare "$1/$alpha-$beta-$ranking" "${files[@]}" --alpha "$alpha" --beta "$beta" --ranking "$ranking" \
                --best-known "$optima/optima.csv" --bound-time-limit 0 "${@:2}" </dev/null
        done
}

# Sets `files` to random instances of PERIODS periods: one for each of the SIZES and SEEDS.
generated() {
    mkdir -p "$out/instances"
    files=()
    for size in $2; do
        for seed in $3; do
            files+=("$out/instances/$1x$size-$seed.json")
            python -m verify generate --periods "$1" --customers "$size" --seed "$seed" --out "${files[-1]}"
        done
    done
}

cordeau() { compare cordeau "$data/cordeau" "${peers[@]}" --time-limit 10 --best-known "$data/cordeau/best_known.csv"; }

x() { compare x "$data"/vrplib/X-*.vrp "${peers[@]}" --time-limit 60 --best-known "$data/vrplib"; }

linked() {
    compare linked-10 "$data"/instances/p0?-p0?.json week-5x25 "${fuzzy[@]}" "${peers[@]}" --time-limit 10
    compare linked-30 "$data/instances/week-5x100.json" "${fuzzy[@]}" "${peers[@]}" --time-limit 30
    compare linked-60 "$data/instances/week-5x1000.json" "${fuzzy[@]}" "${peers[@]}" --time-limit 60
}

growth() {
    generated 5 "100 1000 5000" 0
    compare growth "${files[@]}" "$data/instances/week-5x1000.json" "${fuzzy[@]}" "${once[@]}" \
        --methods hgsa-plus --time-limit 5
}

small() {
    known_optima small-exact --methods milp,bcp --seeds 1 --time-limit 60
    known_optima small-plus --methods hgsa-plus --seeds 3 --time-limit 1
    known_optima small-hgsa --methods hgsa --seeds 3 --time-limit 60 --settle
    compare small-examples small_example small_example_realigned --seeds 20 --time-limit 60 --settle \
        --methods hgsa,hgsa-no-auction,hgsa-no-annealing,hgsa-annealing-only
}

hgsa() { compare hgsa "$data"/instances/p0?-p0?.json "${fuzzy[@]}" "${once[@]}" --methods hgsa --time-limit 60; }

proofs() {
    compare proofs "$data"/instances/p0?-p0?.json week-5x25 "$data"/cordeau/p0[123] "$data"/vrplib/[ABPE]-*.vrp \
        "$data/instances/week-5x1000.json" "${fuzzy[@]}" "${once[@]}" --methods bcp --time-limit 60
}

long() { compare long "$data/instances/week-5x100.json" "${fuzzy[@]}" "${once[@]}" --methods bcp --time-limit 600; }

reach() {
    generated 2 "10 15 20" "0 1"
    compare reach-milp "${files[@]}" "${once[@]}" --methods milp,milp@solver=scip,bcp --time-limit 60
    generated 2 "40 60 80" "0 1"
    compare reach-bcp "${files[@]}" "${once[@]}" --methods bcp --time-limit 60
}

[ $# -gt 0 ] || set -- cordeau x linked growth small hgsa proofs long reach
for part in "$@"; do "$part"; done
