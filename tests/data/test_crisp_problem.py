import numpy as np
import pytest

from data import fuzzy
from data.errors import InputError
from data.files.loader import load
from data.plan import Tour
from data.problem import Problem
from data.running.limits import Limits
from data.running.tracker import Tracker
from data.settings import Settings
from tests.support import line_document


@pytest.mark.parametrize(
    ("ranking", "triangle", "trapezoid"),
    [("yager1", 12.7, 13.5), ("yager2", 12 + 2.2 / 3, 13 + 3.8 / 3), ("adamo1", 13.8, 15.4), ("adamo2", 14.76, 16.08)],
)
def test_rankings_match_a_hand_calculation(ranking, triangle, trapezoid):
    # At β = 0.8 the cut of (10, 12, 21) is [11.6, 13.8], and that of (10, 12, 14, 21) is [11.6, 15.4].
    assert fuzzy.RANKINGS[ranking]((10, 12, 12, 21), 0.8) == pytest.approx(triangle)
    assert fuzzy.RANKINGS[ranking]((10, 12, 14, 21), 0.8) == pytest.approx(trapezoid)


def credibility_on_a_grid(load_points, capacity_points):
    """Cr{load ≤ capacity} by Zadeh's sup-min over all pairs of values."""
    values = np.linspace(0, 100, 1501)
    joint = np.minimum.outer(*(np.interp(values, points, [0, 1, 1, 0]) for points in (load_points, capacity_points)))
    fits = values[:, None] <= values
    return (joint[fits].max() + 1 - joint[~fits].max()) / 2


def test_the_crisp_capacity_row_agrees_with_credibility_from_its_definition():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(80):
        demands = [np.cumsum(rng.uniform(2, 6, 4)) for _ in range(2)]
        capacity, alpha = rng.uniform(15, 30) + np.cumsum(rng.uniform(3, 8, 4)), rng.uniform(0.51, 1)
        document = line_document([demand.tolist() for demand in demands], [capacity.tolist()])
        problem, reached = Problem(load(document), Settings(alpha)), credibility_on_a_grid(sum(demands), capacity)
        if abs(reached - alpha) > 0.02:
            verdicts.append(problem.fits(problem.periods[0], Tour(0, 0, 0, (0, 1))))
            assert verdicts[-1] == (reached >= alpha)
    assert 10 < sum(verdicts) < len(verdicts) - 10


def test_at_or_below_one_half_the_likely_values_are_compared():
    for alpha in (0, 0.3, 0.5):
        period = Problem(load(line_document([[1, 5, 9]], [[2, 6, 7]])), Settings(alpha)).periods[0]
        assert (period.demand[0], period.capacity[0]) == (5, 6)


def test_latitude_and_longitude_give_great_circle_kilometres():
    document = line_document(depots=[{"id": "Equator", "lat": 0, "lon": 10}])
    document["periods"] = [{"customers": [{"id": "Pole", "lat": 90, "lon": 0, "demand": 1}]}]
    assert Problem(load(document)).periods[0].cost.depots[0, 0] == pytest.approx(10_007.5, abs=0.1)


@pytest.mark.parametrize("bad", [{"alpha": 1.2}, {"beta": -0.1}, {"alpha": float("nan")}, {"ranking": "yager3"}])
def test_settings_out_of_range_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Settings(**bad)


def test_the_tracker_keeps_only_valid_plans_and_says_optimal_only_at_the_bound():
    tracker = Tracker("test", Problem(load(line_document())), Limits())
    assert not tracker.offer([[Tour(0, 0, 0, (0, 1, 2))]])  # overloaded
    assert not tracker.offer([[Tour(0, 0, 0, (0, 1))]])  # leaves a customer out
    assert tracker.result().status == "unknown"
    assert tracker.offer([[Tour(0, 0, 0, (0, 1)), Tour(1, 0, 0, (2,))]])
    tracker.raise_bound(9.9999, "test")
    assert (tracker.result().status, tracker.result().cost) == ("feasible", 10)
    tracker.raise_bound(10, "test")
    assert tracker.result().status == "optimal"
    tracker.raise_bound(11, "a fault")
    assert (tracker.result().status, tracker.result().bound) == ("feasible", 11)
