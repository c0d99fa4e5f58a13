"""The searches for cuts, against enumeration on fractional solutions that are mixed from random plans."""

import itertools
import math

import numpy as np
import pytest

from data.files.loader import load
from data.problem import Problem
from model.bcp.cuts import capacity_cuts, rank1_cuts
from model.bcp.fleet import Fleet
from model.bcp.network import Network
from model.bcp.rows import coefficients, index_of
from model.bcp.techniques import Techniques
from tests.support import line_document

SIZE, CAPACITY = 11, 20


def fractional(seed):
    """A network, its demands, some routes as lists and as a table, and their weights."""
    rng = np.random.default_rng(seed)
    demand, document = rng.integers(3, 10, SIZE), line_document([1] * SIZE)
    for customer, own in zip(document["periods"][0]["customers"], demand.tolist(), strict=True):
        customer["demand"] = own
    document["vehicles"] = [{"id": f"V{k}", "capacity": CAPACITY} for k in range(SIZE)]
    routes, x = [], []
    for weight in rng.dirichlet([2] * 4):  # the plans ignore the capacity, so that cuts are violated
        parts = np.split(rng.permutation(SIZE), sorted(rng.choice(range(1, SIZE), 3, replace=False)))
        routes, x = routes + [part.tolist() for part in parts], x + [weight] * len(parts)
    network = Network(Fleet(Problem(load(document))), 0, 1.0, Techniques())
    return network, demand, routes, table_of(network, routes), np.array(x)


def table_of(network, routes):
    return network.table(np.array([[SIZE, *r, SIZE] + [-1] * (SIZE - len(r)) for r in routes], np.int16), 1.0)


def entries(members, routes, x):
    return x @ [sum(b in members and a not in members for a, b in itertools.pairwise([None, *r])) for r in routes]


@pytest.mark.parametrize("seed", range(8))
def test_the_most_violated_capacity_cut_is_found(seed):
    network, demand, routes, table, x = fractional(seed)

    def violation(members):
        return math.ceil(demand[list(members)].sum() / CAPACITY) - entries(set(members), routes, x)

    most = max(violation(s) for size in range(1, SIZE + 1) for s in itertools.combinations(range(SIZE), size))
    cuts = capacity_cuts(network, table, x, np.random.default_rng(0))
    assert all(
        cut.lower - entries(set(cut.members), routes, x) == pytest.approx(violation(cut.members)) for cut in cuts
    )
    assert all(violation(cut.members) > 0 for cut in cuts)
    assert max((violation(cut.members) for cut in cuts), default=0) == pytest.approx(max(most, 0), abs=0.03)


def test_a_rank1_cut_remembers_enough_to_count_each_route_in_full():
    network = fractional(0)[0]
    routes = [[0, 7, 1], [1, 8, 9, 2], [2, 0], [3, 4, 10], [4, 5], [5, 6, 3]]  # two odd rings, at a half each
    table, x = table_of(network, routes), np.full(len(routes), 0.5)
    cuts = rank1_cuts(network, table, x, [], False, np.random.default_rng(0))
    ring = next(cut for cut in cuts if cut.members == (0, 1, 2))
    assert ring.memory == {(0, 1), (0, 2), (1, 2), (0, 7), (1, 7), (1, 8), (8, 9), (2, 9)}
    assert (3, 4, 5) in [cut.members for cut in cuts]
    for cut in cuts:
        weight = dict(zip(cut.members, cut.weights, strict=True))
        full = [sum(weight.get(stop, 0) for stop in route) // cut.denominator for route in routes]
        counts = coefficients(index_of([cut], network.vertices, False), table.stops, np.arange(len(routes)))[0]
        assert counts.tolist() == [count for count in full if count]
        assert x @ full > cut.upper
