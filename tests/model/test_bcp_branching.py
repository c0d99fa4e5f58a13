"""The tree by itself, without cuts, lists or a start plan. The optima come from dynamic programming."""

import copy

import pytest

from data.errors import InputError
from data.running.limits import Limits
from model import bcp
from tests.differential.cases import nasty_problem
from tests.differential.reference import Reference
from tests.differential.trials import BARE
from tests.support import assert_exact
from tests.verify.proofs.support import assert_certified, certified

SHORT_FLEETS = [39, 339, 359, 499]


def on_customers(certificate):
    return [node["branch"] for node in certificate["nodes"] if "customer" in node.get("branch", {})]


def test_a_tree_is_small_where_a_free_vehicle_makes_most_branches_tie():
    """A penalty of 2³¹ also makes the gap huge until the first plan."""
    problem = nasty_problem(104435)
    assert problem.unit_cost.min() == 0
    for start in (None, Reference(problem, poor=True).plan()):
        assert_exact(problem, bcp.solve(problem, Limits(iterations=200, start=start), BARE), Reference(problem).cost)


def test_a_tree_is_small_where_branches_on_pairs_only_shift_a_customer_who_is_served_in_part():
    problem = nasty_problem(107059)
    assert_exact(problem, bcp.solve(problem, Limits(iterations=500), BARE), Reference(problem).cost)


def test_branches_on_who_is_served_are_certified_and_no_forged_one_proves_more():
    branched = 0
    for problem in map(nasty_problem, SHORT_FLEETS):
        run, optimum = bcp.solve(problem, Limits(certify=True), BARE), Reference(problem).cost
        assert_exact(problem, run, optimum)
        assert_certified(problem, run, optimum)
        branched += bool(on_customers(run.certificate))
        for forge in (
            lambda branch: branch["children"].reverse(),
            lambda branch: branch.update(at_most=1),
            lambda branch: branch.update(customer=[branch["customer"][0], 0]),
        ):
            forged = copy.deepcopy(run.certificate) | {"bound": optimum + 1}
            for branch in on_customers(forged):
                forge(branch)
            assert certified(problem, forged) <= optimum
    assert branched >= 3


def test_a_branch_on_a_customer_who_does_not_exist_is_refused():
    problem = nasty_problem(39)
    certificate = bcp.solve(problem, Limits(certify=True), BARE).certificate
    on_customers(certificate)[0]["customer"] = [0, problem.periods[0].size]
    with pytest.raises(InputError, match="branches of the certificate"):
        certified(problem, certificate)
