"""Every exact method against plain enumeration, and against optima from elsewhere."""

import math
import shutil
from functools import cache

import pytest

from data.files.loader import load
from data.problem import Problem
from data.running.limits import Limits
from model import bcp, milp
from model.assembly.build import SUBTOUR_TREATMENTS
from tests.support import (
    EVERY_RULE,
    assert_exact,
    assert_valid,
    enumerated_optimum,
    known_optima,
    line_document,
    lopsided_problem,
    tiny_problem,
)

QUICK = [
    row
    for row in known_optima()
    if str(row).startswith(("small_example.json-0.7-yager1", "one_period.json-0.5", "missing_arcs.json-0.8"))
]


@cache
def tiny(seed, rules):
    problem = tiny_problem(seed, *rules)
    return problem, enumerated_optimum(problem)


@pytest.mark.parametrize("rules", EVERY_RULE)
@pytest.mark.parametrize(
    ("options", "seeds"),
    [({}, 30), ({"solver": "scip"}, 20), ({"strengthen": False}, 10), ({"solver": "scip", "strengthen": False}, 10)],
    ids=str,
)
def test_milp_equals_enumeration(rules, options, seeds):
    if options.get("solver") == "scip":
        pytest.importorskip("pyscipopt")
    for seed in range(seeds):
        problem, optimum = tiny(seed, rules)
        assert_exact(problem, milp.solve(problem, Limits(), **options), optimum)


@pytest.mark.parametrize("rules", EVERY_RULE)
def test_bcp_equals_enumeration(rules):
    for seed in range(80):
        problem, optimum = tiny(seed, rules)
        assert_exact(problem, bcp.solve(problem, Limits()), optimum)


@pytest.mark.parametrize("solver", ["glpk", "appsi_highs"])
def test_any_other_pyomo_solver_is_solved_in_rounds(solver):
    if solver == "glpk" and not shutil.which("glpsol"):
        pytest.skip("needs GLPK's glpsol")
    for seed in range(8):
        problem, optimum = tiny(seed, EVERY_RULE[seed % 4])
        assert_exact(problem, milp.solve(problem, Limits(), solver=solver, strengthen=seed % 2 == 0), optimum)


@pytest.mark.parametrize("kind", ["unlimited vehicle", "giant customer", "dear arcs"])
@pytest.mark.parametrize("solver", ["highs", "scip", "bcp"])
def test_numbers_of_very_different_size_do_not_mislead_a_proof(solver, kind):
    if solver == "scip":
        pytest.importorskip("pyscipopt")
    for seed in range(24):
        problem, limits = lopsided_problem(seed, kind), Limits(iterations=3000)
        run = bcp.solve(problem, limits) if solver == "bcp" else milp.solve(problem, limits, solver=solver)
        assert_exact(problem, run, enumerated_optimum(problem))


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs GLPK's glpsol")
def test_glpk_is_not_believed_beside_very_dear_arcs():
    for seed in range(12):
        problem = lopsided_problem(seed, "dear arcs")
        bound = milp.solve(problem, Limits(), solver="glpk").bound
        assert (bound or 0) <= (enumerated_optimum(problem) or math.inf) * (1 + 1e-6)


@pytest.mark.parametrize("row", known_optima(), ids=str)
def test_bcp_proves_every_known_optimum(row):
    assert_exact(problem := row.problem(), bcp.solve(problem, Limits()), row.cost)


@pytest.mark.parametrize("subtours", SUBTOUR_TREATMENTS)
@pytest.mark.parametrize("row", QUICK, ids=str)
def test_every_subtour_treatment_proves_the_known_optimum(row, subtours):
    assert_exact(problem := row.problem(), milp.solve(problem, Limits(), subtours=subtours), row.cost)


def far_weightless_cluster():
    """Without rows (28) the three far customers would circle among themselves, at a cost of 4."""
    document = line_document([1, 0, 0, 0])
    for customer in document["periods"][0]["customers"][1:]:
        customer["x"] += 100
    return Problem(load(document))


@pytest.mark.parametrize("strengthen", [True, False])
@pytest.mark.parametrize("subtours", SUBTOUR_TREATMENTS)
def test_every_subtour_treatment_holds_for_customers_of_zero_demand(subtours, strengthen):
    problem = far_weightless_cluster()
    assert_exact(problem, milp.solve(problem, Limits(), subtours=subtours, strengthen=strengthen), 208)


def test_a_run_cut_short_never_returns_subtours():
    run = milp.solve(problem := far_weightless_cluster(), Limits(iterations=1), strengthen=False)
    assert run.bound < 208
    assert run.status in ("feasible", "unknown")
    if run.plan:
        assert_valid(problem, run)


def test_scip_needs_one_tree_where_highs_needs_rounds():
    pytest.importorskip("pyscipopt")
    runs = [milp.solve(far_weightless_cluster(), Limits(), solver=name, strengthen=False) for name in ("highs", "scip")]
    assert [run.cost for run in runs] == pytest.approx([208, 208])
    assert runs[0].stats["rounds"] > runs[1].stats["rounds"] == 1


@pytest.mark.parametrize("method", [milp, bcp], ids=["milp", "bcp"])
def test_a_load_over_by_less_than_the_solvers_tolerance_is_still_refused(method):
    problem = Problem(load(line_document([5, 5 + 5e-8], [10, 10])))
    assert_exact(problem, method.solve(problem, Limits()), 2 + 4)
