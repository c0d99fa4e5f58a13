"""A sheet for each vehicle and period, and the one list of all stops that `check` reads back."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from data.files.spreadsheets import Sheet
from data.instance import Customer, Depot
from verify.reports.dispatch import idle, summary
from verify.reports.dispatch.trips import Call, Dispatch, Trip
from verify.reports.dispatch.units import amount, headed, rounded
from verify.reports.document import Handout, printable
from verify.reports.wording import count, named, number, period_name


def _columns(dispatch: Dispatch, trip: Trip, call: Call) -> Iterator[tuple[str, Any]]:
    """A driver's line, in which None is an empty cell."""
    units, customer, timing = dispatch.units, call.customer, call.timing
    demand, time_unit = customer.demand if customer else None, "" if units.on_the_dial else units.time
    yield "Place", call.place.id
    yield headed("Amount", units.load), rounded(demand.likely) if demand else None
    yield "At most", rounded(demand.high) if demand and demand.high > demand.likely else None
    if units.timed:
        arrival = timing.arrival if timing else None
        yield headed("Time", time_unit), units.moment(trip.time_at(call))
        yield "At worst", units.moment(arrival.high) if arrival and arrival.high > arrival.likely else None
        yield "Open", units.window(call.place.window) if call.place.window else None
        yield headed("Service", units.time), rounded(customer.service) if customer and customer.service else None
    yield headed(units.leg_name, units.leg), None if call.leg is None else rounded(call.leg)
    yield "So far", rounded(call.so_far)
    if dispatch.instance.geographic and call.place.point:
        yield "Position", "{:.5f}, {:.5f}".format(*call.place.point)


def _table(dispatch: Dispatch, trip: Trip) -> tuple[list[str], list[list[Any]]]:
    """Without the columns that are empty."""
    lines = [{"Stop": stop, **dict(_columns(dispatch, trip, call))} for stop, call in enumerate(trip.calls)]
    lines[0]["Stop"], lines[-1]["Stop"] = "Start", "End"
    header = [name for name in max(lines, key=len) if any(line.get(name) is not None for line in lines)]
    return header, [[line.get(name) for name in header] for line in lines]


def _briefing(dispatch: Dispatch, trip: Trip) -> Iterator[str]:
    units, load, start = dispatch.units, trip.checked.load, trip.calls[0].place
    for move in dispatch.moves:
        if (move.vehicle, move.period + 1) == (trip.vehicle, trip.period):
            yield f"First bring the vehicle from {named(move.origin.id)} to {named(move.target.id)}."
    most = f" (at most {amount(load.high)})" * (load.high > load.likely)
    room = f" Capacity: {amount(trip.checked.capacity.likely, units.load)}." if trip.checked.capacity else ""
    yield f"{count(len(trip.calls) - 2, 'stop')}. Load: {amount(load.likely, units.load)}{most}.{room}"
    yield f"{units.leg_name}: {amount(trip.length, units.leg)}{', in straight lines' * units.straight}."
    if units.by_clock:
        yield f"Leave {named(start.id)} at {units.when(trip.schedule.leave)}. The other times are arrivals."
    elif units.timed:
        yield "Times are arrivals, counted from leaving."


def handout(dispatch: Dispatch, trip: Trip) -> Handout:
    header, rows = _table(dispatch, trip)
    cells = [["" if c is None else number(c) if isinstance(c, float) else c for c in row] for row in rows]
    period = period_name(dispatch.instance, trip.period)
    return Handout(header, cells, period, trip.vehicle, " ".join(_briefing(dispatch, trip)))


def stops_table(dispatch: Dispatch) -> list[list[Any]]:
    """One row for each stop, depots included, and then one for each customer that is left out."""
    axes = ["lat", "lon"] if dispatch.instance.geographic else ["x", "y"]
    units = dispatch.units
    header = ["period", "vehicle", "stop", "kind", "id", *axes, "low", "likely", "high", "leg", "so_far", "time"]
    rows: list[list[Any]] = []
    for trip in dispatch.trips:
        for stop, call in enumerate(trip.calls):
            kind, leg = "customer" if call.customer else "depot", call.leg and rounded(call.leg)
            along = leg, rounded(call.so_far), units.moment(trip.time_at(call))
            rows.append([trip.period, trip.vehicle, stop, kind, *_described(call.place), *along])
    rows += [[t, None, None, "left out", *_described(customer), None, None, None] for t, customer in dispatch.left_out]
    return [row if units.timed else row[:-1] for row in (header, *rows)]


def _described(place: Depot | Customer) -> list[Any]:
    demand = place.demand if isinstance(place, Customer) else None
    amounts = (demand.low, demand.likely, demand.high) if demand else (None,) * 3
    return [place.id, *(place.point or (None, None)), *amounts]


def workbook(dispatch: Dispatch) -> list[Sheet]:
    instance, result = dispatch.instance, dispatch.result
    lines = [f"Plan for {named(instance.name)}", *summary.sentences(dispatch), *result.notes]
    lines += [block.text for block in idle.paragraphs(instance, dispatch.moves)]
    lines.append("To change the plan, edit the sheet Stops. Then `fuzzyvrp check` judges it.")
    settings = asdict(result.settings) | asdict(instance.rules) | {"reading": json.dumps(result.reading)}
    sheets = [
        Sheet("Summary", [[printable(line)] for line in lines], None),
        Sheet("Stops", stops_table(dispatch)),
        Sheet("Settings", [["setting", "value"], *settings.items()]),
    ]
    for trip in dispatch.trips:
        header, rows = _table(dispatch, trip)
        titles = [f"{named(trip.vehicle)}, {period_name(instance, trip.period)}", *_briefing(dispatch, trip)]
        rows = [*([title] for title in titles), [], header, *rows]
        shown = [[printable(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
        day = instance.periods[trip.period - 1].name or trip.period
        sheets.append(Sheet(f"{day} {trip.vehicle}", shown, len(titles) + 1))
    return sheets
