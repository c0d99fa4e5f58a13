"""Known optima are certified, and so is whatever a run had proved when it was cut short."""

import pytest

from data.files.loader import load
from data.problem import Problem
from data.running.limits import Limits
from data.settings import Settings
from model import bcp
from model.bcp.techniques import Techniques
from tests.support import INSTANCES, KnownOptimum, assert_valid, known_optima, line_document, rich_optima, shared_file
from tests.verify.proofs.support import certified

TABLE = KnownOptimum("small/coordinates.csv", Settings(0.8, 0.8), 673.0834)


@pytest.mark.parametrize("row", [*known_optima(), *rich_optima(), TABLE], ids=str)
def test_every_known_optimum_is_certified_without_a_start(row):
    run = bcp.solve(problem := row.problem(), Limits(certify=True))
    bound = certified(problem, run.certificate)
    if row.cost is None:
        assert (run.status, bound) == ("infeasible", float("inf"))
    else:
        assert_valid(problem, run)
        assert (run.status, run.cost) == ("optimal", pytest.approx(row.cost, abs=1e-4))
        assert run.cost * (1 - 1e-6) <= bound <= run.cost


@pytest.mark.parametrize(("file", "optimum"), [("vrplib/A-n32-k5.vrp", 784), ("cordeau/p01", 576.8657)])
def test_published_optima_are_certified(file, optimum):
    run = bcp.solve(problem := Problem(load(shared_file(file))), Limits(certify=True))
    assert certified(problem, run.certificate) == pytest.approx(optimum, rel=1e-6)


def test_infeasibility_is_certified_where_every_plan_would_be_free():
    document = line_document([1, 1], [1])
    document["vehicles"][0]["unit_cost"] = 0
    run = bcp.solve(problem := Problem(load(document)), Limits(certify=True))
    assert (run.status, certified(problem, run.certificate)) == ("infeasible", float("inf"))


def test_a_run_that_is_cut_short_certifies_the_bound_that_it_states():
    problem, bounds = Problem(load(INSTANCES / "field" / "idle_branch.json")), set()
    for rounds in range(1, 30, 2):
        run = bcp.solve(problem, Limits(iterations=rounds, certify=True), Techniques(cuts=False, listing_paths=0))
        assert certified(problem, run.certificate) == pytest.approx(run.bound, rel=1e-6)
        bounds.add(round(run.bound))
    assert len(bounds) > 3
    assert max(bounds) <= 302
