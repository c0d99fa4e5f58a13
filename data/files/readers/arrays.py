"""A document from Python: NumPy's arrays and scalars, and pandas' tables, become what a JSON file would hold.

So they are validated as a file is, and the instance shares no memory with the caller's data.
"""

import math
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from data.errors import InputError, quote, warn
from data.files.readers.text import fold, trim
from data.instance import MATRICES

_DEEPEST = 12  # no document is nested so deeply; what lies below is left for validation to refuse
_POINTS = (("low", "likely", "high"), ("low", "core_low", "core_high", "high"))


def is_frame(value: Any) -> bool:
    """pandas is optional, and whoever has a DataFrame has imported it."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def plain(value: Any, depth: int = 0) -> Any:
    """A copy that is made of dicts, lists, numbers and text. A DataFrame gives an entry for each row."""
    if depth > _DEEPEST or type(value) in (int, float, str):
        return value
    if is_frame(value):
        return [_entry(plain(row, depth + 1)) for row in _rows(value)]
    if isinstance(value, Mapping):
        return {plain(key, _DEEPEST): plain(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(each, depth + 1) for each in value]
    if isinstance(value, np.floating):
        return float(value)
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
        return value.astype(float).tolist() if value.dtype.kind == "f" else value.tolist()
    return plain(value.tolist(), depth + 1) if hasattr(value, "tolist") else value


def plain_document(source: Mapping[Any, Any]) -> dict[str, Any]:
    """`plain`, for an instance. A matrix that is an array has NaN for null, and its diagonal is not read."""
    document = plain({key: value for key, value in source.items() if fold(str(key)) != "periods"})
    for key, periods in source.items():
        if fold(str(key)) == "periods":
            listed = isinstance(periods, list | tuple)
            depots = _ids(document, "depots")
            document[key] = [_period(p, t, depots) for t, p in enumerate(periods, 1)] if listed else plain(periods)
    return dict(document)


def _period(source: Any, number: int, depots: list[str]) -> Any:
    if not isinstance(source, Mapping):
        return plain(source)
    arrays = {
        key: value
        for key, value in source.items()
        if fold(str(key)) in MATRICES and (isinstance(value, np.ndarray) or is_frame(value))
    }
    period = plain({key: value for key, value in source.items() if key not in arrays})
    customers = _ids(period, "customers")
    for key, matrix in arrays.items():
        where, square = f"instance, period {number}: the {key}", fold(key).startswith("customer")
        if is_frame(matrix):
            matrix = _in_order(matrix, customers if square else depots, customers, where)
        period[key] = _cells(plain(matrix), square, where)
    return period


def _ids(parent: dict[Any, Any], wanted: str) -> list[str]:
    def child(entry: Any, name: str) -> Any:
        return next((v for k, v in entry.items() if fold(str(k)) == name), None) if isinstance(entry, dict) else None

    entries = child(parent, wanted)
    return [_label(child(entry, "id")) for entry in entries] if isinstance(entries, list) else []


def _label(value: Any) -> str:
    return trim(str(int(value) if isinstance(value, float) and value.is_integer() else value))


def _in_order(frame: Any, origins: list[str], targets: list[str], where: str) -> Any:
    """The cells of a DataFrame by the ids on its edges. An edge that is only numbered 0, 1, … is read in order."""
    picked = []
    for edge, wanted, side in ((frame.index, origins, "row"), (frame.columns, targets, "column")):
        labels = [_label(label) for label in edge.tolist()]
        if labels == list(map(str, range(len(labels)))) and (len(labels) == len(wanted) and {*labels} != {*wanted}):
            labels = wanted
        places: dict[str, list[int]] = {}
        for at, label in enumerate(labels):
            places.setdefault(label, []).append(at)
        for name in wanted:
            if (count := len(places.get(name, ()))) != 1:
                raise InputError(f"{where} has {count} {side}s labelled {quote(name)}; it needs one.")
        picked.append([places[name][0] for name in wanted])
    return frame.iloc[picked[0], picked[1]].to_numpy(dtype=object, na_value=math.nan)


def _cells(rows: Any, square: bool, where: str) -> Any:
    gaps = 0
    for at, row in enumerate(rows if isinstance(rows, list) else ()):
        for column, cell in enumerate(row if isinstance(row, list) else ()):
            on_diagonal = square and at == column
            if on_diagonal or _is_nan(cell) or (isinstance(cell, list) and cell and all(map(_is_nan, cell))):
                row[column], gaps = None, gaps + (not on_diagonal)
    if gaps:
        warn(f"{where} has NaN in {gaps} of its cells, which is read as null: there is no arc.")
    return rows


def _is_nan(value: Any) -> bool:
    return isinstance(value, float) and math.isnan(value)


def _rows(frame: Any) -> list[dict[str, Any]]:
    """The filled cells of each row. Without a column of ids, the index holds them."""
    names = [fold(str(name)) for name in frame.columns]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"instance: a DataFrame has two columns named {quote(twice[0])}.")
    cells = zip(frame.index, frame.to_numpy(dtype=object), frame.isna().to_numpy(), strict=True)
    return [
        ({} if "id" in names else {"id": label})
        | {name: cell for name, cell, empty in zip(names, row, empties, strict=True) if not empty}
        for label, row, empties in cells
    ]


def _entry(row: dict[str, Any]) -> dict[str, Any]:
    """Columns such as demand_low, demand (or demand_likely) and demand_high become one fuzzy value."""
    for key in [name.removesuffix("_low") for name in row if name.endswith("_low")]:
        for points in _POINTS:
            names = [key if point == "likely" and key in row else f"{key}_{point}" for point in points]
            if all(name in row for name in names):
                row[key] = [row.pop(name) for name in names]
                break
    return row
