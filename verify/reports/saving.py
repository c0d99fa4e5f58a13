"""Saving a result, in the format that the file's name asks for."""

import json
from collections.abc import Callable
from pathlib import Path

from data.errors import InputError
from data.files.output import write_whole
from data.files.spreadsheets import csv_bytes, xlsx_bytes
from data.instance import Instance
from data.running.result import Result
from verify.reports.dispatch.geojson import render_geojson
from verify.reports.dispatch.page import plan_page
from verify.reports.dispatch.sheets import stops_table, workbook
from verify.reports.dispatch.trips import Dispatch
from verify.reports.files import save_document

_WRITERS: dict[str, Callable[[Dispatch], str | bytes]] = {
    ".xlsx": lambda dispatch: xlsx_bytes(workbook(dispatch)),
    ".csv": lambda dispatch: csv_bytes(stops_table(dispatch)),
    ".geojson": render_geojson,
    ".json": lambda dispatch: json.dumps(dispatch.result.to_dict()) + "\n",
}
SUFFIXES = tuple(_WRITERS)  # beside those of a document


def save_plan(instance: Instance, result: Result, path: Path) -> None:
    dispatch = Dispatch(instance, result)
    if (writer := _WRITERS.get(path.suffix.lower())) is None:
        save_document(plan_page(dispatch), path)
        return
    try:
        content = writer(dispatch)
    except InputError as error:
        raise InputError(f"Cannot write {path}. {error}") from None
    write_whole(path, content)
