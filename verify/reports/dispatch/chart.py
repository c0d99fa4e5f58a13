"""One period's map as plain shapes. The page draws them, and its script adds zoom, labels and the scale."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from data.instance import EARTH_RADIUS_KM, Customer, Depot
from verify.reports.dispatch.trips import Dispatch
from verify.reports.dispatch.units import amount
from verify.reports.figures import colour
from verify.reports.maps import layout_of
from verify.reports.wording import chain, named

_SIDE = 1000  # of the square that holds the places


class Shape(NamedTuple):
    kind: str  # a line is a route or a move; a place is a depot, a stop, or absent
    points: str
    tip: str
    name: str = ""
    vehicle: str = ""
    colour: str = "#1d2329"


class Chart(NamedTuple):
    lines: list[Shape]
    places: list[Shape]
    width: float
    height: float
    scale: float  # the distance that a unit of the drawing stands for; 0 if the places are laid out from costs
    unit: str


def chart_of(dispatch: Dispatch, period: int) -> Chart:
    instance, units = dispatch.instance, dispatch.units
    layout = layout_of(instance, period - 1)
    points = np.r_[layout.depots, layout.customers] * [1, -1]  # the page's y runs down
    scale = float(np.ptp(points, axis=0).max() or 1) / _SIDE
    points = (points - points.min(axis=0)) / scale
    everywhere = (*instance.depots, *instance.periods[period - 1].customers)
    at = {place: f"{x:.3f},{y:.3f}" for place, (x, y) in zip(everywhere, points.tolist(), strict=True)}

    def line(kind: str, vehicle: str, way: Sequence[Depot | Customer], tip: str) -> Shape:
        tint = colour(dispatch.position[vehicle])
        return Shape(kind, " ".join(at[place] for place in way), f"{named(vehicle)}: {tip}", "", vehicle, tint)

    def place(kind: str, where: Depot | Customer, tip: str) -> Shape:
        return Shape(kind, at[where], f"{named(where.id)}: {tip}", where.id)

    lines, places = [], [place("depot", depot, "depot") for depot in instance.depots]
    for trip in (trip for trip in dispatch.trips if trip.period == period):
        lines.append(line("route", trip.vehicle, [call.place for call in trip.calls], amount(trip.length, units.leg)))
        for stop, call in enumerate(trip.calls):
            if call.customer:
                tip = f"stop {stop} of {named(trip.vehicle)}, amount {amount(call.customer.demand.likely, units.load)}"
                tip += f", at {units.when(trip.time_at(call))}" * units.by_clock
                places.append(place("stop", call.customer, tip)._replace(vehicle=trip.vehicle, colour=lines[-1].colour))
    for move in (move for move in dispatch.moves if move.period == period):
        way = (move.origin, move.target)
        lines.append(line("move", move.vehicle, way, f"empty, {chain(depot.id for depot in way)}"))
    places += [place("absent", customer, "left out") for t, customer in dispatch.left_out if t == period]
    scale *= 0 if layout.from_costs else math.radians(EARTH_RADIUS_KM) if instance.geographic else 1
    unit = "km" if instance.geographic else units.leg if units.straight else ""
    width, height = points.max(axis=0).tolist()
    return Chart(lines, places, width, height, scale, unit)
