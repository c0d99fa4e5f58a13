"""What the richer model adds to a plan's report: its schedule, its cost by parts, and who is left out."""

from collections.abc import Collection, Iterator
from itertools import groupby

from data.fuzzy import Fuzzy
from data.instance import Instance
from verify.judge.plans import Check, CheckedRoute
from verify.judge.schedule import Schedule, Stop
from verify.reports.dispatch.units import Units, rounded
from verify.reports.document import Block, Paragraph, Table
from verify.reports.wording import NOTHING, count, named, number, period_name

_SCREEN_STOPS, _SCREEN_ROUTES, _SCREEN_PERIODS, _SCREEN_NAMES = 24, 12, 8, 12
_EVERY_STOP = "A report as a file, and `check --json`, give the time of each stop."
_PARTS = {"travel": "for travel", "fixed": "in fixed costs", "penalties": "in penalties"}

_Timed = list[tuple[CheckedRoute, Schedule]]


def cost_by_parts(check: Check) -> Iterator[Block]:
    if check.parts.get("fixed") or check.parts.get("penalties"):
        parts = [f"{number(cost)} {_PARTS[part]}" for part, cost in check.parts.items() if cost or part == "travel"]
        yield Paragraph(f"The cost of {number(check.cost)} is {', '.join(parts[:-1])} and {parts[-1]}.")


def left_out(instance: Instance, check: Check, explained: Collection[tuple[int, str]] = ()) -> Iterator[Block]:
    """For the screen: a line for each period, without the customers whose absence is explained elsewhere."""
    absent = [each for each in check.left_out if (each.period, each.customer) not in explained]
    days = [(period, list(own)) for period, own in groupby(absent, lambda each: each.period)]
    for period, own in days[:_SCREEN_PERIODS]:
        names = [named(c.customer) + f" (penalty {number(c.cost)})" * bool(c.cost) for c in own[:_SCREEN_NAMES]]
        more = f" and {len(own) - len(names):,} more" * (len(own) > len(names))
        yield Paragraph(f"{period_name(instance, period)} leaves out {', '.join(names)}{more}.")
    if len(days) > _SCREEN_PERIODS:
        yield Paragraph(f"Customers are left out in {count(len(days) - _SCREEN_PERIODS, 'more period')}.")


def schedule(instance: Instance, check: Check, on_screen: bool = False) -> Iterator[Block]:
    """A line for each route. The screen has no drivers' sheets, so there a few stops get a line each."""
    units, timed = Units(instance), [(route, route.schedule) for route in check.routes if route.schedule]
    if not (instance.rich_keys and units.timed and timed):
        return
    if on_screen and units.by_clock and sum(len(times.stops) + 1 for _, times in timed) <= _SCREEN_STOPS:
        yield _by_stop(units, timed)
        yield Paragraph("An early vehicle waits. Cr is the credibility that it arrives before the window closes.")
        return
    if on_screen and len(timed) > _SCREEN_ROUTES and all(times.credibility == 1 for _, times in timed):
        first, last = min(times.leave for _, times in timed), max(times.stops[-1].arrival.high for _, times in timed)
        hours = f"The first route leaves at {units.when(first)}, and the last is back by {units.when(last)}."
        yield Paragraph(f"{hours} None is ever late. {_EVERY_STOP}")
        return
    shown = _SCREEN_ROUTES if on_screen else len(timed)
    tightest = sorted(sorted(range(len(timed)), key=lambda at: timed[at][1].credibility)[:shown])
    yield _by_route(units, [timed[at] for at in tightest])
    some = f"These are the {shown} tightest of {len(timed)} routes. " * (shown < len(timed))
    every = f" {_EVERY_STOP}" * on_screen
    yield Paragraph(f"{some}Cr is the credibility that a route keeps its windows and its duration limit.{every}")


def _by_stop(units: Units, timed: _Timed) -> Table:
    rows: list[tuple[object, ...]] = []
    for checked, times in timed:
        who = checked.period, checked.route.vehicle
        rows.append((*who, checked.route.start, f"leaves at {units.when(times.leave)}", "", "", ""))
        for stop in times.stops:
            start = "" if stop is times.stops[-1] else _moments(units, stop.start)
            credibility = "" if stop.latest is None else f"{stop.credibility:.3f}"
            rows.append((*who, stop.id, _moments(units, stop.arrival), _window(units, stop), start, credibility))
    return Table(("Period", "Vehicle", "Stop", "Arrives", "Window", "Served from", "Cr"), rows)


def _by_route(units: Units, timed: _Timed) -> Table:
    rows = []
    for checked, times in timed:
        least = min(times.stops, key=lambda stop: stop.credibility)
        binds = (
            NOTHING if times.credibility == 1 else least.id if least.credibility == times.credibility else "duration"
        )
        clock = (
            _moments(units, Fuzzy.of(times.leave)),
            _moments(units, times.stops[-1].arrival),
            Fuzzy(*map(rounded, times.duration)),
        )
        rows.append((checked.period, checked.route.vehicle, *clock, binds, f"{times.credibility:.3f}"))
    return Table(("Period", "Vehicle", "Leaves", "Back", "Duration", "Tightest", "Cr"), rows)


def _moments(units: Units, time: Fuzzy) -> str:
    short = Fuzzy(*map(rounded, time))
    if not units.on_the_dial:
        return str(short)
    points = short.compact()
    return f"({', '.join(map(units.when, points))})" if isinstance(points, list) else units.when(points)


def _window(units: Units, stop: Stop) -> str:
    if stop.earliest is None:
        return "" if stop.latest is None else f"by {units.when(stop.latest)}"
    return units.window((stop.earliest, float("inf") if stop.latest is None else stop.latest))
