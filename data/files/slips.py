"""Warnings about what is valid, and yet surely a slip."""

from collections.abc import Iterator

import numpy as np

from data import fuzzy
from data.arcs import Arcs
from data.errors import quote
from data.files.tables.vocabulary import KM_IN
from data.instance import Customer, Depot, Instance

_FAR_KM = 300
_LONGEST_SHIFT = 24  # hours


def slips(instance: Instance) -> Iterator[str]:
    if instance.geographic:
        yield from _swapped(instance)
    has_times = instance.time_factor or any(period.depot_times is not None for period in instance.periods)
    if not has_times and instance.units.get("cost") != "min":
        yield from _times_against_lengths(instance)
    elif instance.units.get("time") == "min" or instance.units.get("cost") == "min":
        yield from _hours_for_minutes(instance)
    if "cost_factor" in instance.reading and not any(depot.point for depot in instance.depots):
        yield "the cost factor prices straight lines between coordinates. It does not change the costs that are given."


def _swapped(instance: Instance) -> Iterator[str]:
    """Places far from the rest that would lie among them with their coordinates exchanged."""
    everyone: list[Depot | Customer] = [*instance.depots, *(c for period in instance.periods for c in period.customers)]
    places = {place.point: place.id for place in everyone if place.point}
    if len(places) < 3:
        return
    points = np.array(list(places))
    middle = np.median(points, axis=0)
    away, swapped = instance.distance(points, middle), instance.distance(points[:, ::-1], middle)
    is_far = away > max(_FAR_KM, 5 * np.median(away))
    for at in np.flatnonzero(is_far & (swapped < away / 5) & (abs(points[:, 1]) <= 90))[:5]:
        yield (
            f"{quote(places[tuple(points[at])])} lies {away[at]:,.0f} km from the other places, at lat "
            f"{points[at, 0]:g}, lon {points[at, 1]:g}. Its latitude and longitude look swapped."
        )


def _times_against_lengths(instance: Instance) -> Iterator[str]:
    """Without a speed or a matrix of times, a leg takes as long as it costs."""
    unit = instance.units.get("cost", "km" if instance.geographic else "")
    remedy = "Give --speed in km/h, or a table of travel times"
    limits = [vehicle.max_duration for vehicle in instance.vehicles if vehicle.max_duration is not None]
    if instance.units.get("time") == "min" and (limits or "window" in instance.rich_keys):
        what = "max_duration is a time" if limits else "there are time windows"
        yield f"{what}, but no speed is given, so each {unit or 'unit of cost'} is taken to last a minute. {remedy}."
        return
    longest = max(limits, default=np.inf)
    if unit in KM_IN and longest <= _LONGEST_SHIFT and _out_of_reach(instance, longest / 2):
        yield (
            f"a max_duration of {longest:g} looks like hours, but it limits a route to {longest:g} "
            f"{unit}. {remedy}, and max_duration in minutes or as {_clock(longest)}."
        )


def _hours_for_minutes(instance: Instance) -> Iterator[str]:
    windows = (customer.window for period in instance.periods for customer in period.customers)
    ends = {"a max_duration of": [vehicle.max_duration for vehicle in instance.vehicles]}
    ends["a window that closes at"] = [window[1] for window in windows if window and window[1] < np.inf]
    for what, times in ends.items():
        if (last := max(filter(None, times), default=np.inf)) <= _LONGEST_SHIFT:
            yield f"{what} {last:g} looks like hours, but it is read as minutes. For hours, write {_clock(last)}."


def _clock(hours: float) -> str:
    return "{}:{:02}".format(*divmod(round(60 * hours), 60))


def _out_of_reach(instance: Instance, limit: float) -> bool:
    """Whether the way to some customer and back is longer than this."""
    nearest = (Arcs(instance, period, fuzzy.likely).depots.min(axis=0) for period in instance.periods)
    return any(((limit < 2 * legs) & (legs < np.inf)).any() for legs in nearest)
