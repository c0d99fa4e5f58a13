"""One instance, put to the exact methods in several ways."""

import traceback
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from data.running.limits import Limits
from model import bcp, milp
from model.bcp.techniques import Techniques
from tests.differential.cases import nasty_problem
from tests.differential.reference import Reference
from tests.support import assert_exact
from tests.verify.proofs.support import assert_certified

SHORTCUTS_OFF = {
    "cuts": {"cuts": False},
    "lists": {"listing_paths": 0},
    "narrowing": {"narrowing": False},
    "MIPs": {"plan_search": False},
    "strong branching": {"tries": 3},
    "large memories": {"neighbours": 1, "most_neighbours": 2},
}
BARE = Techniques(first_aim=0.0, **{name: value for off in SHORTCUTS_OFF.values() for name, value in off.items()})
WAYS = {
    "bcp": Techniques(),
    **{f"bcp without {name}": Techniques(**{"first_aim": 0.04} | off) for name, off in SHORTCUTS_OFF.items()},
    "bcp with only cuts": replace(BARE, cuts=True),
    "bcp with only narrowing": replace(BARE, narrowing=True, first_aim=0.02),
    "bcp with the proximal master": Techniques(
        proximal_from=0, listing_paths=0, neighbours=2, local_tolls_from=0, first_aim=0.03
    ),
    "bcp with it, and narrow pricing": Techniques(
        proximal_from=0, width=1, levels_per_stop=0, local_tolls_from=0, crowded_from=0, rough_from=0
    ),
    "bcp branching on rough solutions": replace(BARE, narrowing=True, proximal_from=0, rough_from=0, first_aim=0.03),
    "bcp with lists alone": replace(
        BARE, narrowing=True, listing_paths=40, first_aim=0.01, levels_per_stop=9, crowded_from=0
    ),
    "bcp after easier instances": Techniques(easier_from=0),
    "bcp, bare": BARE,
}
METHODS = {name: partial(bcp.solve, techniques=techniques) for name, techniques in WAYS.items()}
MILP_EVERY = 5  # instances; it takes as long as all the ways of bcp together


class Trial(NamedTuple):
    seed: int
    way: str
    branched: bool
    fault: str | None


def trials_of(seed, problem=None):
    """Each way once, by turns with no start and with the dearest plan. Where the bare tree branches, both."""
    problem = problem or nasty_problem(seed)
    optimum = Reference(problem).cost
    starts = [None] if optimum is None else [None, Reference(problem, poor=True).plan()]

    def trial(way, method, turn):
        start, certify = starts[turn % len(starts)], "bcp" in way and turn % 3 > 0
        way += ", from a poor plan" if start else ""
        try:
            run = method(problem, Limits(iterations=3000, start=start, certify=certify))
            assert_exact(problem, run, optimum)
            assert max((point.bound or 0 for point in run.trace), default=0) <= (1 + 1e-6) * (
                float("inf") if optimum is None else optimum
            )
            assert not run.stats.get("solver_failures")
            if certify:
                assert_certified(problem, run, optimum)
        except Exception:
            return Trial(seed, way, False, f"The optimum is {optimum}.\n{traceback.format_exc()}")
        return Trial(seed, way, run.stats.get("nodes", 0) > 1 and "bcp" in way, None)

    trials = [trial(way, method, seed + at) for at, (way, method) in enumerate(METHODS.items())]
    if trials[-1].branched and len(starts) > 1:
        trials += [trial(way, method, seed + at + 1) for at, (way, method) in enumerate(METHODS.items())]
    if seed % MILP_EVERY == 0:
        trials.append(trial("milp", milp.solve, seed // MILP_EVERY))
    return trials
