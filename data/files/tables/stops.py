"""Reading back the table of stops that a report holds, which a planner may have edited."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from data.errors import InputError, quote, warn
from data.files.readers.numbers import parse_number
from data.files.readers.text import Names, fold
from data.files.tables.grids import Grid, text_of
from data.files.tables.period_labels import period_key
from data.files.tables.rows import Faults
from data.instance import Instance
from data.plan import Plan, Route
from data.running.result import Unserved

SETTINGS_SHEET, LEFT_OUT = "Settings", "left out"
_NEEDED = {"period", "vehicle", "stop", "id"}


class _Stop(NamedTuple):
    row: int
    id: str
    is_depot: bool
    number: float | None
    so_far: float | None  # as we wrote it, so it shows the order before any edit


def stops_header(grid: Grid) -> int | None:
    """The header's position in `grid.head`, if the grid is a table of stops."""
    return next((at for at, (_, row) in enumerate(grid.head) if {fold(text_of(c)) for c in row[:40]} >= _NEEDED), None)


def stated_settings(grids: Sequence[Grid]) -> dict[str, Any]:
    """The keys of a result that a workbook records."""
    stated: dict[str, Any] = {}
    for grid in (grid for grid in grids if grid.title == SETTINGS_SHEET):
        values = {text_of(row[0]): text_of(row[1]) for _, row in grid.head if len(row) > 1}
        for key, names in (("settings", ("alpha", "beta", "ranking")), ("rules", ("end_depot", "idle"))):
            stated[key] = {name: values[name] for name in names if name in values}
        try:
            stated["reading"] = json.loads(values.get("reading") or "{}")
        except (ValueError, RecursionError):
            raise InputError(f"{grid.where}: the reading options are damaged. Delete that row.") from None
    return stated


def read_stops(grid: Grid, at: int, instance: Instance) -> tuple[Plan, tuple[Unserved, ...]]:
    """The plan, and the customers that it lists as left out. A name that the instance lacks is left to the checker."""
    header, faults = [fold(text_of(cell)) for cell in grid.head[at][1]], Faults()
    period_at = {period_key(period.name): t for t, period in enumerate(instance.periods) if period.name}
    period_at |= {str(t + 1): t for t in range(len(instance.periods))}
    depots, vehicles = _Spelling(instance.depots), _Spelling(instance.vehicles)
    customers = [_Spelling(period.customers) for period in instance.periods]
    trips: dict[tuple[int, str], list[_Stop]] = defaultdict(list)
    left_out = []
    for number, raw in grid.rows_after(at):
        cells = defaultdict(str, zip(header, map(text_of, raw), strict=False))
        kind, name, label = fold(cells["kind"]), cells["id"], cells["period"]
        if not (name or cells["vehicle"]):
            continue
        if (t := period_at.get(period_key(label))) is None and not label.isdecimal():
            faults.add_at(grid, number, f"the period is {quote(label) if label else 'missing'}; give its number")
        elif t is None:
            warn(f"{grid.where}: rows of period {label[:20]} are not read, since the instance has no such period.")
        elif kind == fold(LEFT_OUT) and not cells["vehicle"]:
            left_out.append(Unserved(t + 1, customers[t](name)))
        elif not (name and cells["vehicle"]):
            faults.add_at(grid, number, f"the {'vehicle' if name else 'id'} is missing")
        else:
            is_depot = kind == "depot" or (kind != "customer" and name in depots and name not in customers[t])
            numbers = (_number(cells[column]) for column in ("stop", "so_far"))
            stop = _Stop(number, depots(name) if is_depot else customers[t](name), is_depot, *numbers)
            trips[t, vehicles(cells["vehicle"])].append(stop)
    days: list[list[Route]] = [[] for _ in instance.periods]
    for (t, vehicle), stops in trips.items():
        stops = _in_order(stops, f"{grid.where}, row {stops[0].row}")
        ends = [stop.id for stop in stops if stop.is_depot]
        if len(instance.depots) == 1 and len(ends) < 2:
            ends = [*ends, instance.depots[0].id, instance.depots[0].id][:2]
        if visits := tuple(stop.id for stop in stops if not stop.is_depot):
            if len(ends) == 2:
                days[t].append(Route(vehicle, ends[0], ends[1], visits))
            else:
                cause = f"{quote(vehicle)} needs two depot rows in this period: where it starts, and where it ends"
                faults.add_at(grid, stops[0].row, cause)
    faults.raise_any()
    return Plan(days), tuple(left_out)


class _Spelling:
    """Gives a name as the instance spells it."""

    def __init__(self, entries: Sequence[Any]) -> None:
        self._ids = [entry.id for entry in entries]
        self._names = Names(self._ids)

    def __contains__(self, name: str) -> bool:
        return self._names.find(name) is not None

    def __call__(self, name: str) -> str:
        found = self._names.find(name)
        if found is None and name.isdecimal():  # a spreadsheet turns 007 into 7
            found = next((at for at, known in enumerate(self._ids) if known.lstrip("0") == name), None)
        return name if found is None else self._ids[found]


def _number(text: str) -> float | None:
    try:
        return parse_number(text, "," if "," in text else ".")
    except ValueError:
        return None


def _in_order(stops: list[_Stop], where: str) -> list[_Stop]:
    """A planner may move rows, or change their numbers. Where the two disagree, the one that was changed counts."""
    if any(stop.number is None for stop in stops):
        return stops
    by_number = sorted(stops, key=lambda stop: stop.number or 0)
    if by_number == stops:
        return stops
    written = [stop.so_far for stop in by_number if stop.so_far is not None]
    renumbered = written != sorted(written) and len({stop.number for stop in stops}) == len(stops)
    if stops[0].is_depot and stops[-1].is_depot and not renumbered:
        warn(f"{where}: this route is read in the order of its rows, and not of its stop numbers.")
        return stops
    warn(f"{where}: this route is read in the order of its stop numbers, and not of its rows.")
    return by_number
