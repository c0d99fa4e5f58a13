"""The shortcuts of `bcp`. None is needed for a proof, so the differential test switches each off in turn."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Techniques:
    cuts: bool = True
    listing_paths: int = 600_000  # the most that listing a period's routes may take
    narrowing: bool = True
    plan_search: bool = True  # a MIP over the master's columns, for plans only
    first_aim: float = 0.003  # of the root's bound: the first tree looks only for plans so near it; 0 for all plans
    tries: int = 20  # candidates for each branch
    neighbours: int = 8  # that a customer remembers at first, itself included
    most_neighbours: int = 16
    proximal_from: int = 30  # customers in all, from which the root starts with the proximal master
    rough_from: int = 400  # rows, from which the tree keeps that master too, until the routes are listed
    width: int = 5  # the labels that heuristic pricing keeps for each customer and level
    local_tolls_from: int = 150  # customers on routes that price out, from which each gets a toll of its own
    crowded_from: int = 600  # customers for each depot, from which exact pricing labels each direction by itself
    easier_from: int = 150  # customers in a period, from which the first bounds do without windows or durations
    levels_per_stop: float = 2.0
    labels: int = 3_000_000  # room in each direction


ALL_TECHNIQUES = Techniques()
