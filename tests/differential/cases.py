"""Small instances full of what breaks solvers: zeros, ties, non-metric and missing arcs, and limits that just bind."""

import numpy as np

from data.files.loader import load
from data.instance import RICH_KEYS
from data.problem import Problem
from data.settings import Settings

KEYS = sorted(RICH_KEYS)
COSTS = (  # what an instance draws its arc costs from
    (0, 0, 0, 1, 2, 3, 5, 8),
    (0, 0, 1),
    (1, 1, 2),
    tuple(range(1, 100)),
    tuple(range(10, 30)),
    (0, 0.1, 0.2, 0.3, 0.7),
    (*range(1, 20), 9999, 2147483647),
)
# Habits that go together too seldom by chance.
THEMES = (
    {},
    {},
    # Only the durations bind, and many paths take no time.
    {
        "costs": COSTS[0],
        "timed": True,
        "twins": True,
        "services": (0,),
        "fuzzy": 0,
        "demands": (1,),
        "spare_stops": (7,),
    }
    | {"timed_arcs": (2, 3), "depots": ["D0"], "sizes": [5], "symmetric": False},
    # Twins that stay where they are idle, so that the tree branches on idling.
    {
        "costs": COSTS[3],
        "timed": False,
        "twins": True,
        "demands": tuple(range(1, 13)),
        "names": ["V0", "V1"],
        "missing": 0,
    }
    | {"rules": {"idle": "stay"}, "depots": ["D0", "D1"], "sizes": [5, 0, 3], "spare_stops": (2, 3)},
)
# Of every tenth seed: the fleet cannot serve everyone that it would pay to, so the tree branches on who is served.
SHORT_FLEET = {"spare_stops": (0,), "demands": tuple(range(3, 9)), "sizes": [7, 6], "optional": 0.9, "penalty_arcs": 4}


class Draw:
    """The habits of one instance, and its parts."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.costs = self.one_of(COSTS)
        self.demands = self.one_of([(1,), (0, 1, 2), (0.1, 0.2, 0.3), tuple(range(1, 13)), tuple(range(3, 9))])
        self.missing, self.fuzzy = self.one_of([0, 0, 0.1, 0.3]), self.one_of([0, 0, 0.5])
        self.symmetric, self.timed, self.twins = self.sometimes(0.4), self.sometimes(0.5), self.sometimes(0.5)
        self.services = self.one_of([(0,), (0,), (0, 1, 2)])
        self.depots = [f"D{d}" for d in range(self.one_of([1, 1, 2, 2, 3]))]
        self.names = [f"V{k}" for k in range(self.one_of([1, 2, 2, 3, 3, 3, 4]))]
        self.sizes = [self.one_of([0, 1, 3, 4, 5, 5, 6, 6, 7, 7]) for _ in range(self.one_of([1, 1, 2, 3]))]
        self.rules = {"end_depot": self.one_of(["any", "any", "start"]), "idle": self.one_of(["relocate", "stay"])}
        self.spare_stops, self.timed_arcs = (0, 1, 1, 2), (3, 4, 5)
        self.currency = {1: 2**-10, 2: 2**10}.get(seed % 7, 1)  # of the unit costs
        self.keys = self.one_of([(), (), (self.one_of(KEYS),), [key for key in KEYS if self.sometimes(0.5)]])
        self.optional, self.penalty_arcs = 0.6, 2
        vars(self).update(self.one_of(THEMES))
        if seed % 10 == 9:
            vars(self).update(SHORT_FLEET, keys=[*self.keys, "penalty"], names=self.names[:2])

    def sometimes(self, chance):
        return self.rng.random() < chance

    def one_of(self, values):
        return values[self.rng.integers(len(values))]

    def total(self, values, count):
        """A sum that some route may reach exactly."""
        return sum(self.one_of(values) for _ in range(count))

    def number(self, value):
        return [value / 2, value, value + self.one_of([0, 1, value / 4])] if self.sometimes(self.fuzzy) else value

    def arc(self):
        return None if self.sometimes(self.missing) else self.number(self.one_of(self.costs))

    def matrix(self, size):
        rows = [[None if i == j else self.arc() for j in range(size)] for i in range(size)]
        return [[rows[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)] if self.symmetric else rows

    def legs(self, size):
        return [None if self.sometimes(self.missing / 3) else [self.arc() for _ in range(size)] for _ in self.depots]

    def capacity(self):
        stops = -(-max(self.sizes) // len(self.names)) + self.one_of(self.spare_stops)
        return self.number(self.total(self.demands, stops) * (1 + self.fuzzy))

    def vehicle(self):
        vehicle = {"capacity": self.capacity()}
        if self.sometimes(0.4):
            vehicle["start"] = self.one_of(self.depots)
        if self.timed and self.sometimes(0.8):
            vehicle["max_duration"] = self.total(self.costs, self.one_of(self.timed_arcs)) + max(self.services) * 2 or 1
        return vehicle | self.rich(
            fixed_cost=lambda: self.number(self.total(self.costs, 2)),
            unit_cost=lambda: self.one_of([0, 0.5, 1, 2]) * self.currency,
            end=lambda: self.one_of(self.depots),
        )

    def rich(self, chance=0.6, **makers):
        """Those of the richer model's keys that this instance uses, each now and then."""
        return {key: make() for key, make in makers.items() if key in self.keys and self.sometimes(chance)}

    def window(self, wait, width):
        earliest = self.total(self.costs, self.one_of(wait))
        return [earliest, earliest + self.total(self.costs, self.one_of(width))]

    def times(self, rows, size):
        return [[self.number(self.one_of(self.costs)) for _ in range(size)] for _ in range(rows)]

    def period(self, size):
        return {
            "customers": [
                {"id": f"c{i}", "demand": self.number(self.one_of(self.demands)), "service": self.one_of(self.services)}
                | self.rich(self.optional, penalty=lambda: self.number(self.total(self.costs, self.penalty_arcs)))
                | self.rich(window=lambda: self.window([0, 1, 3], [0, 2, 4, 6]))
                for i in range(size)
            ],
            "customer_costs": self.matrix(size),
            "depot_costs": self.legs(size),
            "capacities": {k: self.one_of([None, self.capacity()]) for k in self.names if self.sometimes(0.08)},
        } | self.rich(
            0.8,
            return_costs=lambda: self.legs(size),
            customer_times=lambda: self.times(size, size),
            depot_times=lambda: self.times(len(self.depots), size),
            return_times=lambda: self.times(len(self.depots), size),
        )

    def document(self):
        first = self.vehicle()
        return {
            "format": "fuzzyvrp-instance/1",
            "name": "nasty",
            "rules": self.rules,
            "depots": [
                {"id": depot} | self.rich(window=lambda: self.window([0, 0, 2], [6, 9])) for depot in self.depots
            ],
            "vehicles": [{"id": k} | (first if self.twins else self.vehicle()) for k in self.names],
            "periods": [self.period(size) for size in self.sizes],
        } | self.rich(1, time_factor=lambda: self.number(self.one_of([0.5, 1, 2])))


def nasty_problem(seed):
    draw = Draw(seed)
    return Problem(
        load(draw.document()), Settings(draw.one_of([0.5, 0.7, 1.0]), 0.8, draw.one_of(["yager1", "adamo1"]))
    )
