"""The shortcuts of `bcp`. None is needed for a proof, so the differential test switches each off in turn."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Techniques:
    cuts: bool = True
    enumeration_labels: int = 1_000_000  # the most that listing a period's routes may take
    mip_routes: int = 600  # complete lists this short go to HiGHS; longer ones close faster by branching
    plan_search: bool = True  # a MIP over the master's columns, for plans only
    neighbours: int = 8  # that a customer remembers at first
    most_neighbours: int = 20


ALL_TECHNIQUES = Techniques()
