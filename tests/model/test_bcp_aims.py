"""A tree that aims under the optimum must prove no more than its aim, and the next must lose nothing by it."""

import math

import pytest

from data.running.limits import Limits
from model import bcp
from model.bcp.context import Context
from model.bcp.techniques import Techniques
from tests.model.test_bcp_bounds import SMALL, poor_plan
from tests.support import assert_exact
from tests.verify.proofs.support import assert_certified, certified


@pytest.mark.parametrize("proximal_from", [0, 100])
def test_aims_that_fall_short_lose_no_plan_and_are_certified(proximal_from, monkeypatch):
    aims, aim_at, short = [], Context.aim_at, 0

    def noting(context, cost):
        aim_at(context, cost)
        aims.append(context.aim * context.unit)

    monkeypatch.setattr(Context, "aim_at", noting)
    monkeypatch.setattr("model.bcp.tree._FARTHEST", math.inf)
    techniques = Techniques(cuts=False, plan_search=False, first_aim=0.004, proximal_from=proximal_from)
    for row in SMALL[::2]:
        problem, start = row.problem(), poor_plan(row.problem())
        aims.clear()
        assert_exact(problem, run := bcp.solve(problem, Limits(start=start, certify=True), techniques), row.cost)
        assert_certified(problem, run, row.cost)
        short += sum(aim < row.cost for aim in aims)
        rounds = run.stats["pricing_rounds"] * 2 // 3  # in the middle of a later tree, an earlier one holds the bound
        stopped = bcp.solve(problem, Limits(start=start, certify=True, iterations=rounds or 1), techniques)
        assert (stopped.bound or 0) <= row.cost + 1e-4
        if stopped.bound:
            assert certified(problem, stopped.certificate) == pytest.approx(stopped.bound, rel=1e-6)
    assert short > 5
