"""The multi-depot format of Cordeau, Gendreau and Laporte (1997), with or without time windows."""

import re
from typing import Any

from data.errors import InputError, quote, warn
from data.files.readers.benchmark_lines import CLASSICAL_RULES, Line, lines_of
from data.files.readers.schema import Location
from data.files.size_limits import check_count

_HEADER = re.compile(r"[\s;]*\d+(?:[\s;]+\d+){2,3}[\s;]*")
_OTHER_TYPES = {
    0: "the single-depot layout",
    1: "periodic visit patterns",
    3: "site dependencies",
    4: "the single-depot layout for time windows",
    5: "periodic visit patterns and time windows",
    7: "site dependencies and time windows",
}


def looks_like_cordeau(text: str) -> bool:
    """One of the first lines is `type vehicles customers depots`, perhaps without the type."""
    return any(_HEADER.fullmatch(line.text) for line in lines_of(text[:2000], "")[:4])


def read_cordeau(text: str, where: str) -> tuple[dict[str, Any], dict[Location, str]]:
    """The instance as a format 1 document, and the line of each entry."""
    header = next(line for line in lines_of(text[:2000], where) if _HEADER.fullmatch(line.text))
    *stated, fleet_size, customer_count, depot_count = header.numbers()
    if stated and stated[0] not in (2, 6):
        found = f"this is Cordeau's type {stated[0]:g}, with {_OTHER_TYPES.get(int(stated[0]), 'an unknown layout')}"
        raise header.refuse(f"{found}. Only the multi-depot types 2 and 6 are read")
    counts = fleet_size, customer_count, depot_count
    fleet, size, depots = map(header.whole, counts, ("the fleet size", "the customer count", "the depot count"))
    for count, what in ((size, "customers in one period"), (depots, "depots"), (fleet * depots, "vehicles")):
        check_count(count, what, f"{where}, {header.row}")
    lines = lines_of(text, where)
    for title in (line for line in lines if line.number < header.number):
        warn(f"{where}, {title.row}: {quote(title.text)} stands above the header, and was taken as a title.")
    body = [line for line in lines if line.number > header.number]
    if not stated and body and all(len(line.words()) == 9 for line in body):
        raise header.refuse("this is Li and Lim's layout. It brings pickups, which fuzzyvrp does not model")
    if len(body) != size + 2 * depots:
        cause = "the file is cut off" if len(body) < size + 2 * depots else "the file is too long"
        raise InputError(f"{where}: {cause}. {header.row} calls for {size + 2 * depots} more lines, not {len(body)}.")
    timed = stated[0] == 6 if stated else len(body[-1].words()) > 7
    document: dict[str, Any] = {"rules": CLASSICAL_RULES, "depots": [], "vehicles": [], "periods": [{"customers": []}]}
    rows: dict[Location, str] = {}
    for at, (limits, place) in enumerate(zip(body[:depots], body[-depots:], strict=True)):
        duration, capacity = limits.numbers(2, "a duration limit and a capacity")[:2]
        _, x, y = place.numbers(3, "a depot's number, x and y")[:3]
        rows["depots", at] = place.row
        document["depots"].append({"id": f"D{at + 1}", "x": x, "y": y, "window": _window(place, timed)})
        for vehicle in range(at * fleet, (at + 1) * fleet):
            rows["vehicles", vehicle] = limits.row
            document["vehicles"].append(
                {"id": f"V{vehicle + 1}", "capacity": capacity, "start": f"D{at + 1}", "max_duration": duration or None}
            )
    for at, line in enumerate(body[depots:-depots]):
        number, x, y, service, demand, *visits = line.numbers(5, "a customer's number, x, y, service time and demand")
        if visits and visits[0] > 1:
            raise line.refuse(f"the customer asks for {visits[0]:g} visits; visit frequencies are not modelled")
        rows["periods", 0, "customers", at] = line.row
        customer = {"id": number, "x": x, "y": y, "demand": demand, "service": service, "window": _window(line, timed)}
        document["periods"][0]["customers"].append(customer)
    return document, rows


def _window(line: Line, timed: bool) -> list[float] | None:
    """What follows the list of depots, whose length is the line's seventh value."""
    values = line.numbers()
    rest = values[7 + max(0, int(values[6])) :] if len(values) > 6 else []
    if timed and len(rest) != 2:
        raise line.refuse("the line is cut off or malformed; it must end with the earliest and the latest time")
    if rest and not timed and any(rest):
        raise line.refuse("values follow the depot list; a file with time windows must be of type 6")
    return rest if timed else None
