"""Instances as JSON, CSV and xlsx."""

import hashlib
import json
import warnings
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from data.errors import InputError, quote
from data.files.loader import parse
from data.files.readers.document import INSTANCE_FORMAT
from data.files.spreadsheets import Sheet, csv_bytes, xlsx_bytes
from data.files.tables.single import single_table
from data.fuzzy import Floats, Fuzzy
from data.instance import MATRICES, Customer, Depot, Instance, Period, Rules, Vehicle

INSTANCE_SUFFIXES = (".json", ".csv", ".xlsx")


def _filled(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if value is not None}


def _short(number: float | Fuzzy | None) -> Any:
    """Whole numbers without a decimal point, and fuzzy numbers in their shortest form."""
    value = number.compact() if isinstance(number, Fuzzy) else number
    if isinstance(value, list):
        return [_short(point) for point in value]
    return int(value) if value is not None and float(value).is_integer() else value


def _place(instance: Instance, place: Depot | Customer) -> dict[str, Any]:
    keys = ("lat", "lon") if instance.geographic else ("x", "y")
    return {"id": place.id} | dict(zip(keys, map(_short, place.point or ()), strict=False))


def _window(place: Depot | Customer) -> dict[str, Any]:
    return {"window": [_short(end) if end < np.inf else None for end in place.window]} if place.window else {}


def _vehicle(vehicle: Vehicle) -> dict[str, Any]:
    numbers = {key: _short(getattr(vehicle, key)) for key in ("capacity", "max_duration", "fixed_cost")}
    return _filled(
        vars(vehicle) | numbers | {"unit_cost": None if vehicle.unit_cost == 1 else _short(vehicle.unit_cost)}
    )


def _cell(cost: Floats) -> Fuzzy | None:
    return None if np.isnan(cost[0]) else Fuzzy.of(cost)


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """Instance format 1, without the keys that hold their default."""

    def matrix(costs: Floats | None) -> list[Any] | None:
        return None if costs is None else [[_short(_cell(cost)) for cost in row] for row in costs]

    def customer(c: Customer) -> dict[str, Any]:
        numbers = {"demand": _short(c.demand), "service": _short(c.service) or None, "penalty": _short(c.penalty)}
        return _filled(_place(instance, c) | numbers | _window(c))

    def period(period: Period) -> dict[str, Any]:
        entry = {"name": period.name, "customers": [customer(each) for each in period.customers]}
        matrices = {key: matrix(getattr(period, key)) for key in MATRICES}
        capacities = {vehicle: _short(capacity) for vehicle, capacity in period.capacities.items()}
        return _filled(entry | matrices | {"capacities": capacities or None})

    return _filled(
        {
            "format": INSTANCE_FORMAT,
            "name": instance.name,
            "rules": None if instance.rules == Rules() else asdict(instance.rules),
            "cost_factor": None if instance.cost_factor == Fuzzy.of(1) else _short(instance.cost_factor),
            "time_factor": _short(instance.time_factor),
            "round": None if instance.rounding == "none" else instance.rounding,
            "units": instance.units or None,
            "depots": [_place(instance, depot) | _window(depot) for depot in instance.depots],
            "vehicles": [_vehicle(vehicle) for vehicle in instance.vehicles],
            "periods": [period(each) for each in instance.periods],
        }
    )


def fingerprint(instance: Instance) -> str:
    """A SHA-256 of the data, the same whatever file, name or words for units it came with."""
    document = instance_to_dict(replace(instance, units={})) | {"name": None}
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def render_instance(instance: Instance, suffix: str) -> bytes:
    """The content of a file. A table is read back, and refused if anything would be lost."""
    suffix, document = suffix.lower(), instance_to_dict(instance)
    if suffix not in INSTANCE_SUFFIXES:
        raise InputError(f"An instance is written as {', '.join(INSTANCE_SUFFIXES)}, not as {quote(suffix)}.")
    if suffix == ".json":
        return (_json_lines(document, "") + "\n").encode()
    table = single_table(document)
    refusal = f"A {suffix[1:]} table cannot hold this instance; write it as .json."
    try:
        content = csv_bytes(table) if suffix == ".csv" else xlsx_bytes([Sheet("instance", table)])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            lost = _first_difference(document, instance_to_dict(parse(content, f"table{suffix}")), "instance")
    except InputError as error:
        raise InputError(f"{refusal} {error}") from None
    if lost:
        raise InputError(f"{refusal} It would change {lost}.")
    return content


def _first_difference(before: Any, after: Any, path: str) -> str | None:
    if before == after:
        return None
    if isinstance(before, dict) and isinstance(after, dict):
        steps = [(before.get(key), after.get(key), f"{path}.{key}") for key in before | after]
    elif isinstance(before, list) and isinstance(after, list):
        steps = [(one, other, f"{path}[{at}]") for at, (one, other) in enumerate(zip(before, after, strict=False))]
    else:
        steps = []
    return next((found for step in steps if (found := _first_difference(*step))), path)


def _json_lines(value: Any, indent: str) -> str:
    """JSON with one depot, vehicle, customer or matrix row on a line."""
    deeper = indent + " "
    if isinstance(value, dict) and ("periods" in value or "customers" in value) and len(indent) <= 2:
        entries = (f'{deeper}"{key}": {_json_lines(entry, deeper)}' for key, entry in value.items())
        return "{\n" + ",\n".join(entries) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list) and len(indent) <= 3:
        return "[\n" + ",\n".join(deeper + _json_lines(entry, deeper) for entry in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)
