"""What the search for plans hears from the search for a bound."""

import queue

import numpy as np
import pytest

from data.generator import random_instance
from data.problem import Problem
from data.running.limits import Limits
from data.running.tracker import Tracker
from model import bcp
from model.bcp.crew import Crew
from model.bcp.routes import RouteTable

PROBLEM = Problem(random_instance(16, 2, 2, 4, seed=3))


def test_the_hints_are_the_roots_routes_and_serve_each_customer_about_once(monkeypatch):
    heard = []
    monkeypatch.setattr(Crew, "improve_plan", lambda crew, stalled: crew._search(1.0, 1, None))
    bcp.solve(PROBLEM, Limits(improver=lambda limits: heard.append(limits.hints)))
    assert len(heard[0]) == 2
    for hints in heard[0]:
        served = sum(hint.share * np.bincount(hint.customers, minlength=16) for hint in hints)
        assert served == pytest.approx(np.ones(16), abs=0.2)


def test_the_first_hints_end_a_young_search_and_the_next_begins_with_them(monkeypatch):
    monkeypatch.setattr("model.bcp.crew._FIRST_SEARCH", 1000.0)
    searches = queue.Queue()

    def improver(limits):
        searches.put(limits)
        limits.stop.wait(60)

    with Crew(Tracker("bcp", PROBLEM, Limits(workers=2, improver=improver))) as crew:
        first = searches.get(timeout=60)
        crew.suggest(RouteTable.empty(), np.zeros(0))
        second = searches.get(timeout=60)
        crew.suggest(RouteTable.empty(), np.zeros(0))
        assert (first.stop.is_set(), second.stop.is_set()) == (True, False)
    assert (first.hints, second.hints, second.stop.is_set()) == ([], [[], []], True)
