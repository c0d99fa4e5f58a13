from dataclasses import replace

from data.files.loader import load
from data.files.readers.plans import result_from_dict
from data.plan import Plan, Route
from data.running.result import Result, Run, Unserved
from data.settings import Settings
from verify.judge.plans import check_plan
from verify.judge.unserved import as_claimed

DEMANDS = {"a": 1, "b": 2, "c": 3}
INSTANCE = load(
    {
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "vehicles": [{"id": "V", "capacity": 9}],
        "periods": [{"customers": [{"id": name, "x": x, "y": 0, "demand": x} for name, x in DEMANDS.items()]}],
    }
)


def result_serving(customers, unserved):
    run = Run("plan", "feasible", plan=Plan([[Route("V", "D", "D", tuple(customers))]]))
    return Result("line", Settings(), (run,), unserved=unserved)


def test_a_plan_may_leave_out_as_much_demand_as_its_result_lists_and_no_more():
    def is_valid(customers, unserved):
        result = result_serving(customers, unserved)
        return check_plan(as_claimed(INSTANCE, result), result.runs[0].plan, Settings()).valid

    listed = (Unserved(1, "b"),)
    assert [is_valid(customers, listed) for customers in ("ac", "bc", "ab", "c")] == [True, True, False, False]
    assert not is_valid("ac", None)


def test_a_saved_result_keeps_what_it_is_about():
    result = result_serving("ac", (Unserved(1, "b", "no room"),))
    result = replace(result, reading={"rounding": "nearest"}, kept_periods=1)
    assert result_from_dict(result.to_dict(), "a") == result
