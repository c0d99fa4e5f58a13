"""The multi-depot format of Cordeau, Gendreau and Laporte (1997), with its classical meaning."""

import re
from typing import Any

from data.errors import InputError, quote, warn
from data.files.readers.benchmark_lines import CLASSICAL_RULES, lines_of
from data.files.readers.schema import Location
from data.files.size_limits import check_count

_HEADER = re.compile(r"[\s;]*\d+(?:[\s;]+\d+){3}[\s;]*")
_OTHER_TYPES = {
    0: "the single-depot layout",
    1: "periodic visit patterns",
    3: "site dependencies",
    4: "time windows",
    5: "periodic visit patterns and time windows",
    6: "time windows",
    7: "site dependencies and time windows",
}


def looks_like_cordeau(text: str) -> bool:
    """One of the first lines is `type vehicles customers depots`."""
    return any(_HEADER.fullmatch(line.text) for line in lines_of(text[:2000], "")[:4])


def read_cordeau(text: str, where: str) -> tuple[dict[str, Any], dict[Location, str]]:
    """The instance as a format 1 document, and the line of each entry."""
    header = next(line for line in lines_of(text[:2000], where) if _HEADER.fullmatch(line.text))
    kind, *counts = header.numbers()
    if kind != 2:
        feature = _OTHER_TYPES.get(int(kind), "an unknown layout")
        raise header.refuse(f"this is Cordeau's type {kind:g}, with {feature}. Only type 2, multi-depot, is modelled")
    fleet, size, depots = map(header.whole, counts, ("the fleet size", "the customer count", "the depot count"))
    for count, what in ((size, "customers in one period"), (depots, "depots"), (fleet * depots, "vehicles")):
        check_count(count, what, f"{where}, {header.row}")
    lines = lines_of(text, where)
    for title in (line for line in lines if line.number < header.number):
        warn(f"{where}, {title.row}: {quote(title.text)} stands above the header, and was taken as a title.")
    body = [line for line in lines if line.number > header.number]
    if len(body) != size + 2 * depots:
        cause = "the file is cut off" if len(body) < size + 2 * depots else "the file is too long"
        raise InputError(f"{where}: {cause}. {header.row} calls for {size + 2 * depots} more lines, not {len(body)}.")
    document: dict[str, Any] = {"rules": CLASSICAL_RULES, "depots": [], "vehicles": [], "periods": [{"customers": []}]}
    rows: dict[Location, str] = {}
    for at, (limits, place) in enumerate(zip(body[:depots], body[-depots:], strict=True)):
        duration, capacity = limits.numbers(2, "a duration limit and a capacity")[:2]
        _, x, y = place.numbers(3, "a depot's number, x and y")[:3]
        rows["depots", at] = place.row
        document["depots"].append({"id": f"D{at + 1}", "x": x, "y": y})
        for vehicle in range(at * fleet, (at + 1) * fleet):
            rows["vehicles", vehicle] = limits.row
            document["vehicles"].append(
                {"id": f"V{vehicle + 1}", "capacity": capacity, "start": f"D{at + 1}", "max_duration": duration or None}
            )
    for at, line in enumerate(body[depots:-depots]):
        number, x, y, service, demand, *visits = line.numbers(5, "a customer's number, x, y, service time and demand")
        if visits and visits[0] > 1:
            raise line.refuse(f"the customer asks for {visits[0]:g} visits; visit frequencies are not modelled")
        if len(visits) >= 2 and len(visits) > 2 + visits[1]:
            raise line.refuse("values follow the depot list; time windows are not modelled")
        rows["periods", 0, "customers", at] = line.row
        document["periods"][0]["customers"].append({"id": number, "x": x, "y": y, "demand": demand, "service": service})
    return document, rows
