"""Solomon's (1987) format for time windows, which Gehring and Homberger also use. Customer 0 is the depot."""

import re
from typing import Any

from data.errors import InputError
from data.files.readers.benchmark_lines import CLASSICAL_RULES, Line, lines_of
from data.files.readers.schema import Location
from data.files.size_limits import check_count

_HEADING = re.compile(r"READY[\s_]*TIME", re.IGNORECASE)
_COLUMNS = "a number, x, y, demand, ready time, due date and service time"


def looks_like_solomon(text: str) -> bool:
    return bool(_HEADING.search(text[:2000]))


def read_solomon(text: str, where: str) -> tuple[dict[str, Any], dict[Location, str]]:
    """The instance as a format 1 document, and the line of each entry."""
    lines = lines_of(text, where)
    split = next((at for at, line in enumerate(lines) if _HEADING.search(line.text)), 0)
    head, body = lines[:split], lines[split + 1 :]
    fleet = next((at for at, line in enumerate(head[:-1]) if "CAPACITY" in line.text.upper()), None)
    if fleet is None or not body:
        raise InputError(
            f"{where}: a Solomon file needs NUMBER and CAPACITY, a depot and customers; it may be cut off."
        )
    count, capacity = head[fleet + 1].numbers(2, "the number of vehicles and their capacity")[:2]
    check_count(count := head[fleet + 1].whole(count, "the number of vehicles"), "vehicles", where)
    check_count(len(body) - 1, "customers in one period", where)
    depot, *customers = map(_place, body)
    if depot.pop("demand") + depot.pop("service"):
        raise body[0].refuse("the first line is the depot's, so its demand and service time must be 0")
    titles = [line.text for line in head[:fleet] if line.text.upper().strip("; \t") != "VEHICLE"]
    document = {
        "name": titles[-1].strip("; \t") if titles else None,
        "rules": CLASSICAL_RULES,
        "depots": [depot | {"id": "D1"}],
        "vehicles": [{"id": f"V{at + 1}", "capacity": capacity, "start": "D1"} for at in range(count)],
        "periods": [{"customers": customers}],
    }
    rows: dict[Location, str] = {("periods", 0, "customers", at): line.row for at, line in enumerate(body[1:])}
    return document, rows | {("depots", 0): body[0].row, ("vehicles", 0): head[fleet + 1].row}


def _place(line: Line) -> dict[str, Any]:
    number, x, y, demand, ready, due, service, *more = line.numbers(7, _COLUMNS)
    if more:
        raise line.refuse("values follow the service time; pickups are not modelled")
    return {"id": number, "x": x, "y": y, "demand": demand, "window": [ready, due], "service": service}
