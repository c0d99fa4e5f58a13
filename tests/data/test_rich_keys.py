"""The keys of the richer model: reading, writing, and their crisp meaning."""

import pytest

from data.errors import InputError
from data.files.loader import load
from data.files.writers import fingerprint, instance_to_dict
from data.instance import RICH_KEYS
from data.plan import Tour
from data.problem import Problem
from data.settings import Settings
from tests.support import enumerated_optimum, line_document, rich_optima, tiny_document
from verify.running.methods import Method


def with_customer(**keys):
    document = line_document()
    document["periods"][0]["customers"][0] |= keys
    return document


@pytest.mark.parametrize("known", rich_optima()[1::2], ids=str)
def test_enumeration_on_the_crisp_problem_gives_the_known_optimum(known):
    assert enumerated_optimum(known.problem()) == pytest.approx(known.cost, abs=1e-4)


def test_json_keeps_every_key():
    seen = set()
    for seed in range(20):
        instance = load(tiny_document(seed, rich=RICH_KEYS))
        again = load(instance_to_dict(instance))
        assert (again.depots, again.vehicles, again.rich_keys) == (
            instance.depots,
            instance.vehicles,
            instance.rich_keys,
        )
        assert [p.customers for p in again.periods] == [p.customers for p in instance.periods]
        assert fingerprint(again) == fingerprint(instance)
        seen |= again.rich_keys
    assert seen == RICH_KEYS


def test_an_instance_without_the_keys_keeps_its_released_fingerprint():
    assert fingerprint(load("small_example")) == "2eedf10ed482ec82539e3e3992ba61afc6448feb78320a8c0ccc270a771e463a"


def test_a_route_leaves_late_to_save_waiting_but_no_later_than_a_window_allows():
    document = with_customer(window=[0, 10])
    document["periods"][0]["customers"][1]["window"] = [30, None]
    problem = Problem(load(document))
    assert problem.duration(problem.periods[0], Tour(0, 0, 0, (1,))) == 4
    assert problem.duration(problem.periods[0], Tour(0, 0, 0, (0, 1))) == pytest.approx(32 - 9)
    assert problem.duration(problem.periods[0], Tour(0, 0, 0, (1, 0))) is None


def test_the_time_factor_scales_the_distance_and_not_the_cost():
    problem = Problem(load(line_document(cost_factor=7, time_factor=[1, 2, 4])), Settings(alpha=0.75))
    assert problem.periods[0].time.returns.tolist() == [[3, 6, 9]]


def test_dimacs_rounding_cuts_down_to_a_tenth():
    instance = load(line_document(), rounding="dimacs")
    assert instance.distance([(0, 0), (0.4, 0)], [(2, 3.1), (0.7, 0)]).tolist() == [3.6, 0.3]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"window": [5, 3]}, 'the window of customer "1" is .5, 3.; it must not close before it opens'),
        ({"window": [[1, 2], [3, 4]]}, "write one window of two crisp times"),
        ({"window": [-1, 3]}, "must not be negative"),
        ({"pickup": 3}, "does not model pickups"),
        ({"split_delivery": True}, "does not model split deliveries"),
    ],
)
def test_a_bad_key_is_refused_with_its_cause(keys, cause):
    with pytest.raises(InputError, match=cause):
        load(with_customer(**keys))


def test_a_road_with_a_cost_needs_a_time():
    document = line_document()
    document["periods"][0]["return_times"] = [[1, None, 3]]
    with pytest.raises(InputError, match='has no time from "2" to "D"'):
        load(document)


def test_a_method_refuses_by_name_the_keys_that_it_does_not_state():
    with pytest.raises(InputError, match="mine cannot honour penalty, window"):
        Method("mine", __name__).check_options({}, Problem(load(with_customer(window=[1, 2], penalty=3))))


def solve(problem, limits):
    """Makes this module a method that states no keys."""
