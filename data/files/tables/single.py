"""A format 1 document as the single table, with a row for each entry."""

from collections.abc import Iterator, Sequence
from typing import Any

from data.files.tables.cells import NONE
from data.files.tables.entries import UNIT_SETTINGS
from data.files.tables.vocabulary import CORNERS, POINT, corners_of
from data.instance import MATRICES, Rules

_COLUMNS = (
    *("kind", "id", "to", "period", *POINT, *CORNERS, "service", "earliest", "latest", *corners_of("penalty")),
    *("max_duration", *corners_of("fixed_cost"), "unit_cost", "start", "end", "value"),
)

Entry = dict[str, Any]


def single_table(document: Entry) -> list[list[Any]]:
    rows = list(_rows(document))
    used = {"period", "low", "high"} | {column for row in rows for column, cell in row.items() if cell is not None}
    columns = [column for column in _COLUMNS if column in used]
    return [columns, *([row.get(column) for column in columns] for row in rows)]


def _fuzzy(number: Any, columns: Sequence[str] = CORNERS) -> Entry:
    if not isinstance(number, list):
        return {columns[1]: NONE if number is None else number}
    return dict(zip(columns if len(number) == 4 else (*columns[:2], columns[3]), number, strict=True))


def _cells(entry: Entry) -> Entry:
    cells: Entry = {}
    for key, value in entry.items():
        if key == "window":
            cells |= {"earliest": value[0], "latest": value[1]}
        elif key in ("demand", "capacity", "penalty", "fixed_cost"):
            cells |= _fuzzy(value, CORNERS if key in ("demand", "capacity") else corners_of(key))
        else:
            cells[key] = value
    return cells


def _rows(document: Entry) -> Iterator[Entry]:
    settings = {"name": document["name"]} | document.get("rules", vars(Rules())) | {"round": document.get("round")}
    settings |= {name: document.get("units", {}).get(measure) for name, measure in UNIT_SETTINGS.items()}
    yield from ({"kind": "setting", "id": name, "value": value} for name, value in settings.items() if value)
    for name in ("cost_factor", "time_factor"):
        if name in document:
            yield {"kind": "setting", "id": name} | _fuzzy(document[name])
    periods = list(enumerate(document["periods"], start=1))
    if any("name" in period or not period["customers"] for _, period in periods):
        yield from ({"kind": "period", "id": number, "value": period.get("name")} for number, period in periods)
    for kind in ("depot", "vehicle"):
        yield from ({"kind": kind} | _cells(entry) for entry in document[f"{kind}s"])
    for number, period in periods:
        for name, capacity in period.get("capacities", {}).items():
            yield {"kind": "vehicle", "id": name, "period": number} | _fuzzy(capacity)
        yield from ({"kind": "customer", "period": number} | _cells(entry) for entry in period["customers"])
    for number, period in periods:
        for key in sorted(period.keys() & {*MATRICES}, key=lambda key: (key[-5:], key[0] != "d", key)):
            yield from ({"period": number} | row for row in _roads(key, period, document["depots"]))


def _roads(key: str, period: Entry, depots: Sequence[Entry]) -> Iterator[Entry]:
    way, measure = key.removesuffix("s").split("_")
    origins = period["customers"] if way == "customer" else depots
    for origin, values in zip(origins, period[key], strict=True):
        for target, value in zip(period["customers"], values, strict=True):
            if way == "return":
                yield {"kind": f"return_{measure}", "id": target["id"], "to": origin["id"]} | _fuzzy(value)
            elif origin is not target or len(origins) == 1:
                yield {"kind": measure, "id": origin["id"], "to": target["id"]} | _fuzzy(value)
