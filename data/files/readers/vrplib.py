"""VRPLIB and TSPLIB instances, in their classical meaning. A customer's id is its node − 1, as in `.sol` files."""

import re
from typing import Any

import numpy as np

from data.errors import InputError, quote, warn
from data.files.readers.benchmark_lines import CLASSICAL_RULES, Line, lines_of
from data.files.readers.schema import Location, not_modelled
from data.files.readers.text import nearest
from data.files.size_limits import check_count
from data.fuzzy import Floats

_TOURS = ("TSP", "ATSP")
_TYPES = re.compile(r"A?TSP|(A|D|MD|HF?|PC)?C?VRP(TW)?")
# These are given once as a key, or in a section for each vehicle or node.
_OF_VEHICLES = ("CAPACITY", "VEHICLES_MAX_DURATION", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST")
_OF_NODES = ("SERVICE_TIME", "PRIZE")
_KEYS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "DISTANCE", *_OF_VEHICLES, *_OF_NODES),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
}
_TABLES = ("NODE_COORD", "DISPLAY_DATA", "DEMAND", "DEPOT", "EDGE_WEIGHT", "TIME_WINDOW", "VEHICLES_DEPOT")
_SECTIONS = {f"{name}_SECTION" for name in (*_TABLES, *_OF_VEHICLES, *_OF_NODES)}
# Which cells of the matrix a format lists, row by row. By symmetry a column format equals the opposite row format.
_TRIANGLES: dict[str, Any] = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}
_KEYWORD = re.compile(r"([A-Za-z_]+)\s*(:?)\s*(.*)")


def looks_like_vrplib(text: str) -> bool:
    pattern = r"^[ \t\xa0]*(DIMENSION|EDGE_WEIGHT_TYPE)[ \t\xa0]*:|^[ \t]*(NODE_COORD|DEMAND)_SECTION"
    return bool(re.search(pattern, text[:20_000].replace("\r", "\n"), re.IGNORECASE | re.MULTILINE))


def read_vrplib(text: str, where: str) -> tuple[dict[str, Any], dict[Location, str]]:
    """The instance as a format 1 document, and the line of each customer."""
    if stated := re.search(r"(?im)^\s*DIMENSION\s*:?\s*(\d{1,18})", text[:20_000]):  # before the long read
        check_count(int(stated[1]) - 1, "customers in one period", where)
    file = _File(text, where)
    weights = file.word("EDGE_WEIGHT_TYPE", "EUC_2D")
    if weights not in ("EUC_2D", "EXACT_2D", "EXPLICIT"):
        raise file.keys["EDGE_WEIGHT_TYPE"].refuse(f"EDGE_WEIGHT_TYPE {weights} is not read; use EUC_2D or EXPLICIT")
    drawn = "DISPLAY_DATA_SECTION" if "NODE_COORD_SECTION" not in file.sections else "NODE_COORD_SECTION"
    has_points = weights != "EXPLICIT" or drawn in file.sections
    points = file.table("NODE_COORD_SECTION" if weights != "EXPLICIT" else drawn, 2) if has_points else None
    demands = {} if file.is_tour else file.table("DEMAND_SECTION", 1)
    depots = [0] if file.is_tour else file.depots()
    timed = "TIME_WINDOW_SECTION" in file.sections or file.kind.endswith("TW")
    windows = file.table("TIME_WINDOW_SECTION", 2) if timed else {}
    if timed and file.number("DISTANCE"):
        raise file.keys["DISTANCE"].refuse("beside time windows, only VEHICLES_MAX_DURATION is modelled, not DISTANCE")
    nodes = sorted(set(range(file.size)) - set(depots))
    if loaded := [demands[node][0] for node in depots if demands and demands[node][1][0]]:
        raise loaded[0].refuse("a depot has a demand, which is not modelled")

    def place(node: int, name: str) -> dict[str, Any]:
        entry = {"id": name, "window": windows[node][1] if windows else None}
        return entry | (dict(zip("xy", points[node][1], strict=True)) if points else {})

    services, prizes = (file.each(name, file.size) for name in _OF_NODES)
    period: dict[str, Any] = {
        "customers": [
            place(node, str(node))
            | {"demand": demands[node][1][0] if demands else 0, "service": services[node]}
            | {"penalty": prizes[node] or None}  # as in PyVRP, a customer without a prize must be served
            for node in nodes
        ]
    }
    if weights == "EXPLICIT":
        matrix = file.matrix()
        out, back = matrix[np.ix_(depots, nodes)], matrix[np.ix_(nodes, depots)].T
        costs = {"customer_costs": matrix[np.ix_(nodes, nodes)], "depot_costs": out}
        costs |= {"return_costs": back} if (out != back).any() else {}
        period |= {key: np.repeat(cells[..., None], 4, axis=2) for key, cells in costs.items()}
    document = {
        "name": file.keys["NAME"].text or None if "NAME" in file.keys else None,
        "rules": CLASSICAL_RULES,
        "round": "nearest" if weights == "EUC_2D" else "none",
        "depots": [place(node, f"D{at + 1}") for at, node in enumerate(depots)],
        "vehicles": file.vehicles(depots, len(nodes)),
        "periods": [period],
    }
    return document, {("periods", 0, "customers", at): demands[node][0].row for at, node in enumerate(nodes) if demands}


class _File:
    """The `KEY : value` lines and the sections of one file."""

    def __init__(self, text: str, where: str) -> None:
        self.where = where
        self.keys: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        section = None
        for line in lines_of(text, where):
            match = _KEYWORD.fullmatch(line.text)
            key = match[1].upper() if match else ""
            if key == "EOF":
                break
            if match and (match[2] or key in _KEYS or key.endswith("_SECTION")):
                section = self._open(key, line._replace(text=match[3].strip('"; \t')))
            elif section is not None:
                section.append(line)
            elif self.keys:
                raise line.refuse(f"{quote(line.text)} is neither `KEY : value` nor part of a section")
            else:
                warn(f"{where}, {line.row}: {quote(line.text)} stands above the header, and was taken as a title.")
        self.kind = (self.word("TYPE", "CVRP").split() or [""])[0]
        if not _TYPES.fullmatch(self.kind):
            raise self._not_modelled(self.keys["TYPE"], f"TYPE {self.kind}", ())
        self.is_tour = self.kind in _TOURS and "DEMAND_SECTION" not in self.sections
        self.size = self._count("DIMENSION")
        check_count(self.size - 1, "customers in one period", where)

    def _open(self, key: str, value: Line) -> list[Line] | None:
        if key not in _KEYS | _SECTIONS:
            raise self._not_modelled(value, key, _KEYS | _SECTIONS)
        if key != "COMMENT" and (key in self.keys or key in self.sections):
            raise value.refuse(f"{key} stands twice")
        if key in _SECTIONS:
            return self.sections.setdefault(key, [value] if value.text else [])
        self.keys[key] = value
        return None

    @staticmethod
    def _not_modelled(line: Line, key: str, known: Any) -> InputError:
        if feature := not_modelled(key):
            return line.refuse(f"{key} brings {feature}, which fuzzyvrp does not model")
        guess = nearest(key, known)
        return line.refuse(f"{key} is unknown or not modelled{f'; perhaps {guess} was meant' if guess else ''}")

    def _missing(self, key: str) -> InputError:
        return InputError(f"{self.where}: there is no {key}; the file may be cut off.")

    def _count(self, key: str) -> int:
        if (value := self.number(key)) is None:
            raise self._missing(key)
        return self.keys[key].whole(value, key)

    def word(self, key: str, default: str) -> str:
        return self.keys[key].text.upper() if key in self.keys else default

    def number(self, key: str) -> float | None:
        if key not in self.keys:
            return None
        values = self.keys[key].numbers(1, f"a value for {key}")
        if len(values) > 1 or values[0] < 0:
            raise self.keys[key].refuse(f"{key} must be one number, and not negative")
        return values[0]

    def _lines(self, section: str) -> list[Line]:
        if section not in self.sections:
            raise self._missing(section)
        return self.sections[section]

    def table(self, section: str, width: int, size: int | None = None) -> dict[int, tuple[Line, list[float]]]:
        """A section of numbered lines: position from 0 → its line and values."""
        size, table = size or self.size, {}
        for line in self._lines(section):
            number, *values = line.numbers(1 + width, f"a number and {width} value(s) in {section}")
            if len(values) > width:
                raise line.refuse(f"{section} has {len(values)} values here; only {width} can be modelled")
            if line.whole(number, "the line's number") > size or number - 1 in table:
                raise line.refuse(f"the number {number:g} is a duplicate, or is above {size}")
            if "COORD" not in section and "DISPLAY" not in section and min(values) < 0:
                raise line.refuse(f"a value in {section} is negative")
            table[int(number) - 1] = (line, values)
        if len(table) < size:
            raise InputError(f"{self.where}: {section} has {len(table)} of {size} lines; the file may be cut off.")
        return table

    def each(self, name: str, count: int) -> list[float | None]:
        """A value for each of so many nodes or vehicles: from the section of this name, or else from the key."""
        if f"{name}_SECTION" not in self.sections:
            return [self.number(name)] * count
        table = self.table(f"{name}_SECTION", 1, count)
        return [table[at][1][0] for at in range(count)]

    def depots(self) -> list[int]:
        listed = [(line, value) for line in self._lines("DEPOT_SECTION") for value in line.numbers() if value != -1]
        for line, value in listed:
            if line.whole(value, "a depot's node") > self.size:
                raise line.refuse(f"the depot {value:g} is an unknown node")
        return sorted({int(value) - 1 for _, value in listed})

    def vehicles(self, depots: list[int], customers: int) -> list[dict[str, Any]]:
        """Without VEHICLES the fleet is unlimited, which a vehicle for each customer stands for."""
        unstated = len(self.sections.get("CAPACITY_SECTION", ())) or (1 if self.is_tour else max(1, customers))
        count = self._count("VEHICLES") if "VEHICLES" in self.keys else unstated
        check_count(count, "vehicles", self.where)
        capacities, durations, fixed_costs, unit_costs = (self.each(name, count) for name in _OF_VEHICLES)
        if capacities[0] is None and not self.is_tour:
            raise self._missing("CAPACITY")
        distance = self.number("DISTANCE")
        starts = ["D1" if len(depots) == 1 else None] * count
        if "VEHICLES_DEPOT_SECTION" in self.sections:
            for vehicle, (line, (node,)) in self.table("VEHICLES_DEPOT_SECTION", 1, count).items():
                if node - 1 not in depots:
                    raise line.refuse(f"node {node:g} is no depot")
                starts[vehicle] = f"D{depots.index(int(node) - 1) + 1}"
        return [
            {"id": f"V{at + 1}", "start": starts[at], "capacity": 1 if capacities[at] is None else capacities[at]}
            | {"max_duration": min(filter(None, (distance, durations[at])), default=None)}
            | {"fixed_cost": fixed_costs[at] or None, "unit_cost": unit_costs[at]}
            for at in range(count)
        ]

    def matrix(self) -> Floats:
        layout = self.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
        if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
            raise self.keys["EDGE_WEIGHT_FORMAT"].refuse(f"EDGE_WEIGHT_FORMAT {layout} is unknown")
        check_count(self.size**2, "cost matrix cells", self.where)
        parts = [np.zeros(0)]
        for line in self._lines("EDGE_WEIGHT_SECTION"):
            parts.append(np.array(line.numbers()))
            if (parts[-1] < 0).any():
                raise line.refuse("a cost is negative")
        values = np.concatenate(parts)
        indices, offset = _TRIANGLES.get(layout, (None, 0))
        needed = self.size * (self.size + 1 - 2 * abs(offset)) // 2 if indices else self.size**2
        if len(values) != needed:
            raise InputError(
                f"{self.where}: EDGE_WEIGHT_SECTION is ragged or cut off. It has {len(values)} values, "
                f"but {layout} needs {needed} for {self.size} nodes."
            )
        if not indices:
            return values.reshape(self.size, self.size)
        matrix = np.zeros((self.size, self.size))
        rows, columns = indices(self.size, offset)
        matrix[rows, columns] = matrix[columns, rows] = values
        return matrix
