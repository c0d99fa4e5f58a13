import pytest

import fuzzyvrp
from fuzzyvrp import Tour
from tests.support import line_document

DEAR, CHEAP = [[Tour(0, 0, 0, (0, 2)), Tour(1, 0, 0, (1,))]], [[Tour(0, 0, 0, (1, 2)), Tour(1, 0, 0, (0,))]]
ROOMY = line_document([1, 1, 1])  # DEAR costs 6 + 4, and CHEAP 6 + 2


def test_each_improvement_that_a_function_reports_is_on_its_curve():
    def improver(problem, limits, last):
        stops = [0, 2]
        kept = [limits.report([[Tour(0, 0, 0, stops), Tour(1, 0, 0, [1])]]), limits.report([[Tour(0, 0, 0, [0])]])]
        stops.clear()
        assert [*kept, limits.report(DEAR), limits.expired()] == [True, False, False, False]
        return last and limits.report(problem.plan(CHEAP)) and DEAR

    for last, costs in ((None, [10]), (True, [10, 8])):
        run = fuzzyvrp.solve(ROOMY, improver, last=last).best
        assert (run.method, run.status, run.cost, run.bound) == ("improver", "feasible", costs[-1], None)
        assert [point.cost for point in run.trace] == costs


def test_a_function_is_checked_as_our_methods_are():
    assert fuzzyvrp.solve(ROOMY, lambda problem, limits: DEAR).best.cost == 10
    with pytest.raises(fuzzyvrp.VerificationError, match=r"Row \(21\)"):
        fuzzyvrp.solve(ROOMY, lambda problem, limits: [[Tour(0, 0, 0, (0,))]])
    with pytest.raises(fuzzyvrp.VerificationError, match="reported a list that is no plan"):
        fuzzyvrp.solve(ROOMY, lambda problem, limits: limits.report([1, 2]))
    with pytest.raises(fuzzyvrp.InputError, match="unexpected keyword argument 'noise'"):
        fuzzyvrp.solve(ROOMY, lambda problem, limits: DEAR, noise=1)
