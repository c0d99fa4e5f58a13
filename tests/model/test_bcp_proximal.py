"""The proximal master must come near the LP's own value in few rounds, whatever rows the routes share."""

import numpy as np
import pytest
from scipy import sparse

from data.files.loader import load
from data.generator import random_instance
from data.problem import Problem
from data.running.limits import Limits
from data.settings import Settings
from model import bcp
from model.bcp import node
from model.bcp.cuts import capacity_cut
from model.bcp.loops.descent import descend
from model.bcp.techniques import Techniques


def test_descent_converges_though_every_column_shares_a_heavy_row():
    rng = np.random.default_rng(0)
    visits = rng.random((100, 1500)) < 0.1
    matrix = sparse.csc_array(np.vstack([visits, np.ones(1500)]).astype(float))
    costs, steps, rhs = visits.sum(axis=0) * 10 + rng.random(1500), np.r_[[5.0] * 100, 500], np.r_[[1.0] * 100, 10]
    centre, x = np.r_[[10.0] * 100, 0], np.zeros(1500)
    arrays = matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int64)
    descend(arrays, costs, steps, x, y := centre + steps * rhs, 0.01, 1000.0 * matrix.nnz)
    reduced = costs - y @ matrix
    assert np.allclose(y, centre + steps * (rhs - matrix @ x))
    assert (reduced.min() > -0.05, np.abs(reduced[x > 0]).max() < 0.05) == (True, True)


def test_the_prices_of_scarce_vehicles_settle_as_fast_as_the_prizes():
    problem = Problem(load("week-5x25"), Settings(0.8, 0.8))

    def bound(rounds, **techniques):
        return bcp.solve(problem, Limits(iterations=rounds), Techniques(cuts=False, **techniques)).bound

    assert bound(25) > 0.997 * bound(60, proximal_from=10**6)


def test_a_cut_that_asks_for_no_route_does_not_stop_the_bound(monkeypatch):
    """In a large period, rounding can leave the search for cuts with a trace of load in the empty set."""
    problem, asked = Problem(random_instance(12, 1, 2, None, seed=3)), []
    techniques = Techniques(proximal_from=0, narrowing=False)
    optimum = bcp.solve(problem, Limits(iterations=300), techniques).cost

    def needless(network, *_):
        asked.append(capacity_cut(network, np.zeros(0, int)))
        return asked[-1:]

    monkeypatch.setattr(node, "capacity_cuts", needless)
    run = bcp.solve(problem, Limits(iterations=300), techniques)
    assert asked[0].lower == 0
    assert (run.status, run.cost) == ("optimal", pytest.approx(optimum))
