"""The field's solution files: VRPLIB's `.sol`, Cordeau's `.res` and TSPLIB's `.tour`."""

import re

from data.errors import InputError, quote
from data.files.readers.benchmark_lines import Line, lines_of
from data.instance import Instance, Vehicle
from data.plan import Plan, Route
from data.running.result import Run

SOL_METHOD = "sol"  # the method of a run that was read from such a file

_Solution = tuple[list[Route], float | None]  # with the cost that the file states


def read_solution(text: str, where: str, instance: Instance) -> Run:
    lines = lines_of(text, where)
    if any(line.text.upper().startswith("TOUR_SECTION") for line in lines):
        routes, cost = _tsplib(lines, instance)
    elif lines and re.fullmatch(r"\d[\d.,]*[\s;]*", lines[0].text) and "route" not in text.lower():
        routes, cost = _cordeau(lines, instance)
    else:
        routes, cost = _vrplib(lines, instance)
    if not routes:
        raise InputError(f"{where}: this is no plan. Give a result or plan in JSON, or a .sol file with Route lines.")
    return Run(SOL_METHOD, "feasible", cost=cost, plan=Plan([routes]))


def _customers(line: Line, numbers: list[float]) -> tuple[str, ...]:
    return tuple(str(line.whole(number, "a customer")) for number in numbers)


def _round_trip(line: Line, vehicle: Vehicle, customers: tuple[str, ...], instance: Instance) -> Route:
    if vehicle.start is None and len(instance.depots) > 1:
        raise line.refuse(f"a .sol file names no depots, and vehicle {quote(vehicle.id)} has none of its own")
    depot = vehicle.start or instance.depots[0].id
    return Route(vehicle.id, depot, depot, customers)


def _vrplib(lines: list[Line], instance: Instance) -> _Solution:
    """Route #k goes to the k-th vehicle, from and to its depot."""
    routes, cost = [], None
    for line in lines:
        if match := re.fullmatch(r"route\s*#?\s*(\d{1,9})\s*:(.*)", line.text, re.IGNORECASE):
            if not 1 <= int(match[1]) <= len(instance.vehicles):
                raise line.refuse(f"route {match[1]} has no vehicle; the instance has {len(instance.vehicles)}")
            customers = _customers(line, line._replace(text=match[2]).numbers())
            routes.append(_round_trip(line, instance.vehicles[int(match[1]) - 1], customers, instance))
        elif match := re.fullmatch(r"cost\s*:?(.*)", line.text, re.IGNORECASE):
            cost = line._replace(text=match[1]).numbers(1, "the cost")[0]
        elif (routes and not re.match(r"[^\W\d]+[\s:]", line.text)) or line.text.lower().startswith("rout"):
            raise line.refuse(f"{quote(line.text)} is neither `Route #1: 3 5 2` nor `Cost 42`")
    return routes, cost


def _cordeau(lines: list[Line], instance: Instance) -> _Solution:
    """The cost; then for each route its depot, its vehicle there, duration, load and stops, with times in brackets."""
    routes = []
    for line in lines[1:]:
        bare = line._replace(text=re.sub(r"\([^()]*\)", " ", line.text))
        at, number, _, _, *stops = bare.numbers(4, "a depot, a vehicle, a duration, a load and the stops")
        if line.whole(at, "the depot") > len(instance.depots):
            raise line.refuse(f"there is no depot {at:g}; the instance has {len(instance.depots)}")
        depot = instance.depots[int(at) - 1].id
        fleet = [vehicle for vehicle in instance.vehicles if vehicle.start == depot]
        if line.whole(number, "the vehicle") > len(fleet):
            raise line.refuse(f"depot {at:g} has no vehicle {number:g}; it has {len(fleet)}")
        home = (0, len(instance.periods[0].customers) + at)  # the two ways to write the depot as a stop
        stops = [stop for place, stop in enumerate(stops) if stop not in home or 0 < place < len(stops) - 1]
        routes.append(Route(fleet[int(number) - 1].id, depot, depot, _customers(line, stops)))
    return routes, lines[0].numbers(1, "the cost")[0]


def _tsplib(lines: list[Line], instance: Instance) -> _Solution:
    """One cycle of nodes, which is turned to begin at node 1, the depot."""
    first = next(at for at, line in enumerate(lines) if line.text.upper().startswith("TOUR_SECTION"))
    body = [line for line in lines[first + 1 :] if not line.text.upper().startswith("EOF")]
    nodes = [line.whole(node, "a node") for line in body for node in line.numbers() if node != -1]
    if nodes.count(1) != 1:
        raise lines[first].refuse("the tour must pass node 1 once")
    customers = tuple(str(node - 1) for node in nodes[nodes.index(1) + 1 :] + nodes[: nodes.index(1)])
    return [_round_trip(lines[first], instance.vehicles[0], customers, instance)], None
