"""When a route leaves, when it reaches each stop, and how credibly it keeps each window.

An arrival is the latest of a few fuzzy sums: one from the time of leaving, and one from the opening of each window on
the way. That is no trapezoid, but it is by a given time exactly when each sum is. So its credibility is their least.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from data.fuzzy import Fuzzy
from data.instance import Window
from data.settings import LIMIT_TOLERANCE, Settings
from verify.judge.credibility import credibility_reached, holds, total

_ALWAYS = (0.0, math.inf)


class Visit(NamedTuple):
    """A customer, or the end depot, with the leg that leads to it."""

    id: str
    cost: Fuzzy
    travel: Fuzzy
    service: float
    window: Window | None


@dataclass(frozen=True)
class Stop:
    """A visit in time. `arrival` and `start` hold the four corners, between which a wait may bend the sides."""

    id: str
    cost: Fuzzy  # of the leg to it, before any unit cost
    travel: Fuzzy
    arrival: Fuzzy
    start: Fuzzy  # of service
    earliest: float | None
    latest: float | None
    credibility: float  # Cr{arrival ≤ latest}
    kept: bool  # at α


@dataclass(frozen=True)
class Schedule:
    leave: float
    stops: tuple[Stop, ...]  # the customers, and then the end depot
    duration: Fuzzy  # from leaving to arriving, waiting included
    duration_credibility: float  # Cr{duration ≤ the vehicle's limit}
    duration_kept: bool  # at α

    @property
    def credibility(self) -> float:
        """The least, over the windows and the duration limit."""
        return min(self.duration_credibility, *(stop.credibility for stop in self.stops))

    @property
    def kept(self) -> bool:
        return self.duration_kept and all(stop.kept for stop in self.stops)


def best_schedule(visits: Sequence[Visit], depot: Window | None, limit: float | None, settings: Settings) -> Schedule:
    """The route leaves when that makes it most credible, and within that, so that it waits least."""

    def leaving_for(level: float, alpha: float, slack: float = 0.0) -> Schedule:
        return _follow(visits, _time_to_leave(visits, depot or _ALWAYS, level, slack), limit, alpha)

    best = leaving_for(0.0, settings.alpha)
    if best.credibility == 1 or not any(visit.window for visit in visits):
        return best
    best = leaving_for(settings.level, settings.alpha)
    if not best.kept:  # the allowance for rounding may also be spent on leaving later
        later = leaving_for(settings.level, settings.alpha, 0.999 * LIMIT_TOLERANCE)
        return later if later.kept else best
    reached, missed = settings.level, 0.0
    while reached - missed > 1e-8:
        level = (reached + missed) / 2
        if (trial := leaving_for(level, 1 - level / 2)).kept:
            best, reached = trial, level
        else:
            missed = level
    at_once, found = (_follow(visits, leave, limit, settings.alpha) for leave in ((depot or _ALWAYS)[0], best.leave))
    is_noise = found.leave - at_once.leave < 1e-6 * found.duration.high  # of the bisection
    return at_once if is_noise and at_once.kept and at_once.credibility > found.credibility - 1e-8 else found


def _time_to_leave(visits: Sequence[Visit], depot: Window, level: float, slack: float) -> float:
    """On the high ends of the travel times: late enough not to wait, unless that misses a window."""
    (opens, closes), busy = depot, 0.0
    no_wait, last = opens, closes * (1 + slack)
    for visit in visits:
        earliest, latest = visit.window or _ALWAYS
        busy += visit.travel.high - level * (visit.travel.high - visit.travel.core_high)
        no_wait, last = max(no_wait, earliest - busy), min(last, latest * (1 + slack) - busy)
        busy += visit.service
    return max(opens, min(no_wait, last))


def _follow(visits: Sequence[Visit], leave: float, limit: float | None, alpha: float) -> Schedule:
    sums, stops = [Fuzzy.of(0)], []  # counted from leaving
    for visit in visits:
        earliest, latest = visit.window or _ALWAYS
        sums = [total([each, visit.travel]) for each in sums]
        arrivals = [total([each, Fuzzy.of(leave)]) for each in sums]
        arrival, due = _corners(arrivals), None if latest == math.inf else latest
        start = _corners([arrival, Fuzzy.of(earliest)])
        times = (arrival, start, earliest or None, due)
        stops.append(Stop(visit.id, visit.cost, visit.travel, *times, *_all_by(arrivals, due, alpha)))
        if earliest > arrival.low:
            sums = [*(each for each in sums if each.high > earliest - leave), Fuzzy.of(earliest - leave)]
        sums = [total([each, Fuzzy.of(visit.service)]) for each in sums]
    return Schedule(leave, tuple(stops), _corners(sums), *_all_by(sums, limit, alpha))


def _corners(sums: Sequence[Fuzzy]) -> Fuzzy:
    return Fuzzy(*map(max, zip(*sums, strict=True)))


def _all_by(sums: Sequence[Fuzzy], limit: float | None, alpha: float) -> tuple[float, bool]:
    """The credibility that no sum passes the limit, and whether that is enough."""
    if limit is None:
        return 1.0, True
    crisp = Fuzzy.of(limit)
    return min(credibility_reached(each, crisp) for each in sums), all(holds(each, crisp, alpha) for each in sums)
