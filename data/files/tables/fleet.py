"""The rows of vehicles: types with a count, and what is available in each period."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import Any

from data.errors import quote
from data.files.readers.schema import to_amount
from data.files.readers.text import Names, fold, nearest
from data.files.size_limits import check_count
from data.files.tables.cells import Cells
from data.files.tables.entries import OF_THE_VEHICLE, Entries
from data.files.tables.rows import Row
from data.files.tables.vocabulary import KM_IN
from data.fuzzy import Fuzzy


def _whole(number: float) -> float:
    if not to_amount(number).is_integer():
        raise ValueError(f"is {number:g}; it must be a whole number")
    return number


def _is_counted_by_day(row: Row) -> bool:
    return bool(row.heading.kind) and row.heading.columns.keys() >= {"count", "period"}


class Fleet:
    """Adds the vehicles to a document that has its depots and periods."""

    def __init__(self, entries: Entries, where: str, cells: Cells) -> None:
        self._entries, self._document, self._where = entries, entries.document, where
        self._cells, self._faults = cells, cells.faults
        self._depots = Names(depot["id"] for depot in self._document["depots"])

    def read(self, listed: Sequence[Row]) -> None:
        """A row without a period declares a vehicle. A row with one sets its capacity in that period.

        In a table of vehicles alone, a vehicle that has only rows with periods is available only in those.
        """
        rows = [row if "id" in row.cells else row.having(id="Vehicle") for row in listed]
        self._declare_by_day([row for row in rows if _is_counted_by_day(row)])
        rows = [row for row in rows if not _is_counted_by_day(row)]
        declaring = [row for row in rows if "period" not in row.cells]
        declared = {fold(row.text("id")) for row in declaring}
        part_time = []
        for row in rows:
            if row.heading.kind and fold(row.text("id")) not in declared:
                declared.add(fold(row.text("id")))
                part_time.append(row)
        fleet = self._declare([*declaring, *part_time])
        names, given = Names(fleet), set()
        for name in (name for row in part_time for name in fleet[row.text("id")]):
            for period in self._document["periods"]:
                period["capacities"][name] = None
        for row in (row for row in rows if "period" in row.cells):
            if (found := names.find(row.text("id"))) is None:
                self._faults.add(row, f"vehicle {quote(row.text('id'))} is unknown; it needs a row without a period")
                continue
            if not row.heading.kind and row.cells.keys() & set(OF_THE_VEHICLE):
                self._faults.add(row, "all but the capacity belongs in the vehicle's row without a period")
            capacity = self._cells.fuzzy(row, "capacity", may_be_none=True)
            for at in self._entries.horizon.of(row, may_be_spare=True):
                if (found, at) in given:
                    self._faults.add(row, f"the capacity of {quote(row.text('id'))} in this period is a duplicate")
                given.add((found, at))
                self._document["periods"][at]["capacities"] |= dict.fromkeys(list(fleet.values())[found], capacity)

    def _declare_by_day(self, rows: Sequence[Row]) -> None:
        """Rows that differ only in their days and counts say how many of one type are available in each period."""
        periods, vehicles = self._document["periods"], self._document["vehicles"]
        types: dict[frozenset[Any], tuple[Row, Counter[int]]] = {}
        for row in rows:
            traits = frozenset(cell for cell in row.cells.items() if cell[0] not in ("period", "count"))
            days = self._entries.horizon.of(row, may_be_spare=True) if "period" in row.cells else range(len(periods))
            types.setdefault(traits, (row, Counter()))[1].update(dict.fromkeys(days, self._count(row)))
        sizes = [max(available.values(), default=0) for _, available in types.values()]
        self._declare([row.having(count=float(size)) for (row, _), size in zip(types.values(), sizes, strict=True)])
        ids = (vehicle["id"] for vehicle in vehicles)
        for (_, available), size in zip(types.values(), sizes, strict=True):
            own = list(islice(ids, size))
            for at, period in enumerate(periods):
                period["capacities"] |= dict.fromkeys(own[available[at] :])

    def _count(self, row: Row) -> int:
        return 1 if (count := self._cells.number(row, "count", _whole)) is None else int(count)

    def _declare(self, rows: Sequence[Row]) -> dict[str, list[str]]:
        """The ids of the vehicles of each name. Several of one name are numbered: Van 1, Van 2."""
        cells, fleet = self._cells, dict[str, list[str]]()
        counts = [self._count(row) for row in rows]
        check_count(sum(counts), "vehicles", self._where)
        totals = Counter[str]()
        for row, count in zip(rows, counts, strict=True):
            totals[row.text("id")] += count
        for row, count in zip(rows, counts, strict=True):
            entry: dict[str, Any] = {key: cells.number(row, key) for key in ("max_duration", "unit_cost")}
            entry |= {"capacity": cells.fuzzy(row, "capacity"), "fixed_cost": cells.fuzzy(row, "fixed_cost", False)}
            entry |= {key: self._depot_in(row, key) for key in ("start", "end")}
            self._read_speed(row)
            name, ids = row.text("id"), fleet.setdefault(row.text("id"), [])
            numbered = totals[name] > 1 and ("count" in row.heading.columns or "id" not in row.heading.columns)
            for _ in range(count):
                ids.append(f"{name} {len(ids) + 1}" if numbered else name)
                self._entries.add(row.having(id=ids[-1]), ("vehicles",), self._document["vehicles"], entry)
        return fleet

    def _depot_in(self, row: Row, column: str) -> str | None:
        name = row.text(column)
        if name and self._depots.find(name) is None:
            if fold(name) in ("any", "") or name == "-":
                return None
            guess = nearest(name, [depot["id"] for depot in self._document["depots"]])
            advice = f". Did you mean {quote(guess)}?" if guess else ""
            self._faults.add(
                row, f"the {column} of {quote(row.text('id'))} is {quote(name)}, which is no depot{advice}"
            )
        return name or None

    def _read_speed(self, row: Row) -> None:
        if (number := self._cells.number(row, "speed")) is not None:
            speed = Fuzzy.of(number * (KM_IN["mi"] if row.heading.units.get("speed") == "mph" else 1))
            if self._entries.speed not in (None, speed):
                self._faults.add(
                    row, f"the speed is {speed}, but all vehicles must have one speed, here {self._entries.speed}"
                )
            self._entries.speed = self._entries.speed or speed
