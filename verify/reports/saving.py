"""Saving a result, in the format that the file's name asks for."""

import json
from pathlib import Path

from data.files.output import write_whole
from data.files.spreadsheets import csv_bytes
from data.instance import Instance
from data.running.result import Result
from verify.reports import files, single

SUFFIXES = (".csv", ".json")  # beside those of a document


def save_plan(instance: Instance, result: Result, path: Path) -> None:
    if path.suffix.lower() == ".csv":
        write_whole(path, csv_bytes(single.stops_table(instance, result)))
    elif path.suffix.lower() == ".json":
        write_whole(path, json.dumps(result.to_dict()) + "\n")
    else:
        files.save_document(single.full_report(instance, result), path)
