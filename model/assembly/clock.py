"""A problem's times as finite numbers of one size, which a big M needs. They allow exactly the same plans."""

import numpy as np

from data.fuzzy import Floats
from data.problem import Problem, windows_of


class Clock:
    """Each attribute is a list by period. A missing arc takes no time here; other rows forbid it."""

    def __init__(self, problem: Problem) -> None:
        periods = problem.periods
        hours, windows = windows_of(problem.instance.depots), [windows_of(p.fuzzy.customers) for p in periods]
        stated = np.concatenate([problem.max_duration, hours.ravel(), *(each.ravel() for each in windows)])
        # Whatever takes longer than this breaks every limit that comes after it, however much longer it takes.
        too_long = 2 * float(stated.max(initial=0, where=np.isfinite(stated))) or 1.0

        def capped(times: Floats, costs: Floats) -> Floats:
            return np.where(np.isfinite(costs), np.minimum(times, too_long), 0.0)

        self.travel = [capped(p.time.customers, p.cost.customers) for p in periods]
        self.out = [capped(p.time.depots, p.cost.depots) for p in periods]
        self.back = [capped(p.time.returns, p.cost.returns) for p in periods]
        self.service = [np.minimum(p.service, too_long) for p in periods]
        self.earliest = [each[:, 0] for each in windows]
        self.opens = [hours[:, 0]] * len(periods)
        self.horizon = [self._horizon(t, hours[:, 1].max()) for t in range(len(periods))]
        self.latest = [np.minimum(each[:, 1], end) for each, end in zip(windows, self.horizon, strict=True)]
        self.closes = [np.minimum(hours[:, 1], end) for end in self.horizon]

    def _horizon(self, t: int, last_closing: float) -> float:
        """A time by which every window has opened, and every valid route that leaves no later than it need is over."""
        all_open = max(self.opens[t].max(), self.earliest[t].max(initial=0))
        slowest_ways_in = np.vstack([self.travel[t], self.out[t]]).max(axis=0)
        longest = slowest_ways_in.sum() + self.service[t].sum() + self.back[t].max(initial=0)
        return float(max(all_open, min(all_open + longest, last_closing)))
