"""The long run. It exits with 1 if any case fails, and prints the seed that repeats it."""

import argparse
import itertools
import sys

from joblib import Parallel, delayed

from tests.differential.trials import trials_of

parser = argparse.ArgumentParser(prog="python -m tests.differential", description=__doc__)
parser.add_argument("--cases", type=int, default=50_000, help="stop after this many runs of a method")
parser.add_argument("--seed", type=int, default=1000, help="of the first instance")
parser.add_argument("--workers", type=int, default=-1, help="all cores by default")
arguments = parser.parse_args()

cases = branched = failed = 0
with Parallel(arguments.workers) as parallel:
    for first in itertools.count(arguments.seed, batch := min(100, 1 + arguments.cases // 20)):
        for trial in itertools.chain(*parallel(delayed(trials_of)(seed) for seed in range(first, first + batch))):
            cases, branched, failed = cases + 1, branched + trial.branched, failed + bool(trial.fault)
            if trial.fault:
                print(f"Seed {trial.seed}, {trial.way}: {trial.fault}")
        print(f"To seed {first + batch - 1}: {cases} cases, {branched} branched, {failed} failed", flush=True)
        if cases >= arguments.cases:
            sys.exit(failed > 0)
