"""One period as plain lists, which Python reads faster than arrays."""

import numpy as np

from data.fuzzy import Floats
from data.outliers import Outliers
from data.problem import CrispPeriod, Problem
from heuristics.hgsa.timing import Stops, Timing


class Day:
    """A missing arc costs `forbidden`, and so does leaving out a customer that must be served.

    Where customers may be left out, they ride on `pool`, an imaginary vehicle after the last real one.
    """

    def __init__(self, problem: Problem, period: CrispPeriod, outliers: Outliers, forbidden: float) -> None:
        def lists(values: Floats) -> list[list[float]]:
            return np.nan_to_num(outliers.squeezed(values), posinf=forbidden).tolist()

        self.size = period.size
        self.outliers, self.forbidden = outliers, forbidden
        self.cost = lists(period.cost.customers)
        self.ways_out, self.ways_back = lists(period.cost.depots.T), lists(period.cost.returns.T)  # [customer][depot]
        self.out = [min(legs) for legs in self.ways_out]  # from the nearest depot
        self.home = [min(legs) for legs in self.ways_back]  # to the nearest depot
        self.timing = Timing(problem, period) if problem.has_durations or problem.has_windows else None
        self.windows = self.timing if problem.has_windows else None  # only these steer an insertion
        self.demand: list[float] = period.demand.tolist()
        self.penalty: list[float] = np.minimum(period.penalty, forbidden).tolist()
        self.capacity: list[float] = period.load_limit.tolist()
        self.fixed_cost: list[float] = problem.fixed_cost.tolist()
        self.unit_cost: list[float] = problem.unit_cost.tolist()
        self.vehicles: list[int] = np.flatnonzero(period.available).tolist()
        # With more vehicles than any period has customers, an insertion tries one idle vehicle of each type.
        spare = problem.vehicle_count > max(each.size for each in problem.periods)
        self.type_of = {k: group[0] for group in problem.interchangeable_vehicles() for k in group} if spare else {}
        self.pool = [problem.vehicle_count] if "penalty" in problem.keys else []
        self.carriers = self.vehicles + self.pool
        ties = np.minimum(period.cost.customers, period.cost.customers.T)
        self.neighbours: list[list[int]] = np.argsort(ties, axis=1, kind="stable")[:, :12].tolist()
        self.neighbours = [[j for j in near if j != i] for i, near in enumerate(self.neighbours)]

    def load(self, stops: Stops | list[int]) -> float:
        return sum(map(self.demand.__getitem__, stops))
