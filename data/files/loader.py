"""The one loader. It tells the formats apart by content, never by the file's name."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from data.errors import InputError, UnknownFormat, quote
from data.files.readers import cordeau, json_text, road_costs, sheet, solomon, vrplib
from data.files.readers.arrays import plain, plain_document
from data.files.readers.document import instance_from_dict
from data.files.readers.schema import to_fuzzy
from data.files.readers.table import Table
from data.files.readers.text import decode, nearest, read_bytes
from data.files.size_limits import check_raw_size
from data.instance import ROUNDINGS, Instance

BUNDLED = Path(__file__).with_name("bundled")


def bundled_names() -> list[str]:
    return sorted(file.stem for file in BUNDLED.glob("*.json"))


def locate(source: str | os.PathLike[str]) -> Path:
    """The file behind a path or a bundled name. A file in the working folder comes first."""
    name = os.fspath(source)
    if os.path.exists(name) and not os.path.isdir(name):
        return Path(name)
    if name in bundled_names():
        return BUNDLED / f"{name}.json"
    if os.path.isdir(name):
        raise InputError(f"{name} is a folder; name an instance file in it.")
    guess = nearest(name, bundled_names())
    advice = f'Did you mean "{guess}"?' if guess else f"The bundled ones are {', '.join(bundled_names())}."
    raise InputError(f"{name}: there is no such file, and no bundled instance of that name. {advice}")


def load(
    source: str | os.PathLike[str] | dict[str, Any],
    *,
    end_depot: str | None = None,
    idle: str | None = None,
    cost_factor: float | Sequence[float] | None = None,
    rounding: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance from a bundled name, a file, or a dict in format 1. The keywords override what it says."""
    overrides: dict[str, Any] = {}
    if rounding is not None:
        if rounding not in ROUNDINGS:
            raise InputError(f"The rounding is {quote(rounding)}; it must be {' or '.join(ROUNDINGS)}.")
        overrides["rounding"] = rounding
    if cost_factor is not None:
        try:
            overrides["cost_factor"] = to_fuzzy(plain(cost_factor))
        except ValueError as error:
            raise InputError(f"The cost factor {error}.") from None
    if isinstance(source, dict):
        instance = replace(instance_from_dict(plain_document(source)), **overrides)
    else:
        path = locate(source)
        instance = parse(read_bytes(path), str(path), encoding, **overrides)
    return instance.with_rules(end_depot, idle)


def parse(content: bytes, where: str, encoding: str | None = None, **overrides: Any) -> Instance:
    """Read the content of the file `where`. `overrides` replace fields of the instance."""
    name = Path(where).stem.encode("utf-8", "replace").decode()
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{where}: this is an old xls file, or a workbook with a password. Save it as xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _from_sheet(sheet.read_xlsx(content, where), where, name, overrides)
    check_raw_size(content, where)
    text = decode(content, where, encoding)
    if json_text.looks_like_json(text):
        document, rows = json_text.parse_json(text, where), None
    elif table := sheet.read_csv(text, where):
        return _from_sheet(table, where, name, overrides)
    elif vrplib.looks_like_vrplib(text):
        document, rows = vrplib.read_vrplib(text, where)
    elif solomon.looks_like_solomon(text):
        document, rows = solomon.read_solomon(text, where)
    elif cordeau.looks_like_cordeau(text):
        document, rows = cordeau.read_cordeau(text, where)
    else:
        raise UnknownFormat(
            f"{where}: the format is not recognised. An instance is JSON, a table with the columns kind and id, "
            f"or a Cordeau, Solomon or VRPLIB file; this one starts with {quote(text[:200].strip().split(chr(10))[0])}."
        )
    return replace(instance_from_dict(document, where, name, rows), **overrides)


def _from_sheet(rows: sheet.Sheet, where: str, name: str, overrides: dict[str, Any]) -> Instance:
    table = Table(rows, where)
    if table.costs:
        road_costs.add_matrices(table.document, table.costs, where)
    instance = replace(instance_from_dict(table.document, where, name, table.rows), **overrides)
    road_costs.fill_open_cells(instance, where)
    return instance
