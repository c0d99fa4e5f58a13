"""A problem's times as finite numbers of one size, which a big M needs. They allow exactly the same plans."""

from typing import Any

import numpy as np

from data.fuzzy import Floats
from data.problem import Problem, windows_of
from data.settings import LIMIT_TOLERANCE

_DATE = 100  # times are dates if a period begins after this many times its own length


class Clock:
    """Each attribute is a list by period. A missing arc takes no time here; other rows forbid it.

    `from_dawn` counts times that are dates from when a route may first need to leave, so that the date does not swamp
    them.
    """

    def __init__(self, problem: Problem, from_dawn: bool = False) -> None:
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
        widened = np.array([1, 1 + LIMIT_TOLERANCE * from_dawn])  # beside a date, that allowance is no longer small
        days = [self._day(t, hours * widened, each * widened, from_dawn) for t, each in enumerate(windows)]
        self.opens, self.closes, self.earliest, self.latest, self.horizon, self.dawn = map(
            list, zip(*days, strict=True)
        )

    def _day(self, t: int, hours: Floats, windows: Floats, from_dawn: bool) -> tuple[Any, ...]:
        slowest_ways_in = np.vstack([self.travel[t], self.out[t]]).max(axis=0)
        longest = slowest_ways_in.sum() + self.service[t].sum() + self.back[t].max(initial=0)
        # By the horizon, every window has opened, and every valid route that leaves no later than it need is over.
        all_open = max(hours[:, 0].max(), windows[:, 0].max(initial=0))
        # It also takes in any closing time that is not far off, for the sake of a user's rows that make vehicles wait.
        closings, over = np.append(hours[:, 1], windows[:, 1]), all_open + longest
        over = closings.max(initial=over, where=closings <= 10 * over)
        horizon = float(max(all_open, min(over, hours[:, 1].max())))
        # A route that leaves before dawn could as well leave then, since it would be over before any window closes.
        first_closing = min(horizon, hours[:, 1].min(), windows[:, 1].min(initial=np.inf))
        dawn = max(0.0, min(first_closing, max(hours[:, 0].min(), first_closing - longest))) if from_dawn else 0.0
        dawn *= dawn > _DATE * (horizon - dawn)
        return *(np.clip(times, dawn, horizon) - dawn for times in (*hours.T, *windows.T)), horizon - dawn, dawn
