"""The one loader. It tells the formats apart by content, never by the file's name."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from data.errors import InputError, UnknownFormat, quote, warn
from data.files.readers import cordeau, json_text, solomon, vrplib
from data.files.readers.arrays import plain_document
from data.files.readers.document import instance_from_dict
from data.files.readers.text import decode, nearest, read_bytes
from data.files.reading import Reading
from data.files.size_limits import check_raw_size
from data.files.slips import slips
from data.files.tables import grids
from data.files.tables.book import Book, Tell
from data.files.tables.completion import TEMPLATE
from data.files.tables.stops import stops_header
from data.instance import Instance

BUNDLED = Path(__file__).with_name("bundled")


def bundled_names() -> list[str]:
    return sorted(file.stem for file in BUNDLED.glob("*.json"))


def locate(source: str | os.PathLike[str]) -> Path:
    """The file or folder behind a path or a bundled name. A file in the working folder comes first."""
    name = os.fspath(source)
    if os.path.exists(name) and not os.path.isdir(name):
        return Path(name)
    if name in bundled_names():
        return BUNDLED / f"{name}.json"
    if os.path.isdir(name):
        return Path(name)
    guess = nearest(name, bundled_names())
    advice = f'Did you mean "{guess}"?' if guess else f"The bundled ones are {', '.join(bundled_names())}."
    raise InputError(f"{name}: there is no such file, and no bundled instance of that name. {advice}")


def files_of(source: str | os.PathLike[str]) -> list[Path]:
    """The files that an instance is read from, which no output may replace. A report in a folder is none of them."""
    if not (path := locate(source)).is_dir():
        return [path]
    with warnings.catch_warnings(action="ignore"):  # reading the instance gives them
        return [file for file, sheets in grids.folder_grids(path, None) if not _is_a_plan(sheets)]


def load(
    source: str | os.PathLike[str] | dict[str, Any],
    *,
    end_depot: str | None = None,
    idle: str | None = None,
    cost_factor: float | Sequence[float] | None = None,
    rounding: str | None = None,
    encoding: str | None = None,
    speed: float | Sequence[float] | None = None,
    depot: str | Sequence[str] | None = None,
    vehicles: int | None = None,
    capacity: float | Sequence[float] | None = None,
    column: Mapping[str, str] | None = None,
) -> Instance:
    """Read an instance from a bundled name, a file, a folder or a dict in format 1. Keywords override what it says."""
    options: dict[str, Any] = {"cost_factor": cost_factor, "rounding": rounding, "encoding": encoding, "speed": speed}
    options |= {"depot": depot, "vehicles": vehicles, "capacity": capacity, "column": column}
    return read(source, Reading.of(options)).with_rules(end_depot, idle)


def read(source: str | os.PathLike[str] | dict[str, Any], reading: Reading, tell: Tell | None = None) -> Instance:
    """`tell` gets a few lines on how a user's own tables were understood."""
    if isinstance(source, dict):
        reading.refuse_table_options("instance")
        instance = reading.applied_to(instance_from_dict(plain_document(source)))
    elif (path := locate(source)).is_dir():
        files = grids.folder_grids(path, reading.encoding)
        tables = [grid for _, sheets in files if not _is_a_plan(sheets) for grid in sheets]
        instance = Book(tables, str(path), reading).instance(_name(path.resolve().name), tell)
    else:
        instance = _parse(read_bytes(path), str(path), reading, tell)
    for slip in slips(instance):
        warn(f"{instance.name if isinstance(source, dict) else source}: {slip}")
    return instance


def parse(content: bytes, where: str, encoding: str | None = None, **options: Any) -> Instance:
    """Read the content of the file `where`, with the options of a `Reading`."""
    return _parse(content, where, Reading.of(options | {"encoding": encoding}), None)


def _parse(content: bytes, where: str, reading: Reading, tell: Tell | None) -> Instance:
    name = _name(Path(where).stem)
    if grids.is_workbook(content, where):
        return _book(grids.workbook_grids(content, where), where, reading).instance(name, tell)
    check_raw_size(content, where)
    text = decode(content, where, reading.encoding)
    if json_text.looks_like_json(text):
        document, rows = json_text.parse_json(text, where), None
    elif (book := _book([grids.csv_grid(text, where)], where, reading)).has_kinds:
        return book.instance(name, tell)
    elif vrplib.looks_like_vrplib(text):
        document, rows = vrplib.read_vrplib(text, where)
    elif solomon.looks_like_solomon(text) and not any(heading.kind == "customer" for heading in book.lists):
        document, rows = solomon.read_solomon(text, where)
    elif book.lists:
        return book.instance(name, tell)
    elif cordeau.looks_like_cordeau(text):
        document, rows = cordeau.read_cordeau(text, where)
    else:
        raise UnknownFormat(
            f"{where}: the format is not recognised. An instance is JSON, tables with headings such as name and "
            f"demand, or a Cordeau, Solomon or VRPLIB file; this one starts with "
            f"{quote(text[:200].strip().split(chr(10))[0])}. {TEMPLATE}"
        )
    reading.refuse_table_options(where)
    return reading.applied_to(instance_from_dict(document, where, name, rows))


def _name(stem: str) -> str:
    return stem.encode("utf-8", "replace").decode()


def _is_a_plan(sheets: Sequence[grids.Grid]) -> bool:
    return any(stops_header(grid) is not None for grid in sheets[:3])


def _book(sheets: Sequence[grids.Grid], where: str, reading: Reading) -> Book:
    if _is_a_plan(sheets):
        raise UnknownFormat(f"{where}: this is a plan, and no instance. To judge it, run: check INSTANCE {where}")
    return Book(sheets, where, reading)
