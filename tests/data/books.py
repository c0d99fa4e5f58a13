"""Tables typed as text, saved as a folder or as a workbook."""

import csv
import io
import re

import openpyxl

from tests.support import INSTANCES

PLANNER = {file.stem: file.read_text() for file in sorted((INSTANCES / "field" / "planner").iterdir())}


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def save_folder(path, tables):
    path.mkdir(exist_ok=True)
    for title, content in tables.items():
        (path / f"{title}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def save_workbook(path, tables):
    """Text that looks like a number becomes one, as when it is typed."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in tables.items():
        sheet = book.create_sheet(title)
        for row in rows_of(content) if isinstance(content, str) else content:
            sheet.append([float(c) if re.fullmatch(r"-?[\d.]+", str(c)) else c or None for c in row])
    book.save(path := path.with_suffix(".xlsx"))
    return path
