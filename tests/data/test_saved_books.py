"""A planner's four tables are the same instance in whatever form they were saved."""

import csv
import io
import re

import pytest

from data.files.loader import load
from data.files.writers import instance_to_dict
from tests.data.books import PLANNER, rows_of, save_folder, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::data.errors.InputWarning")


def separated(text, separator=",", **options):
    csv.writer(out := io.StringIO(), delimiter=separator, **options).writerows(rows_of(text))
    return out.getvalue()


def with_decimals(text):
    return re.sub(r"(?<=,)(\d+)(?=,|\n)", r"\1.00", text)


LAYOUTS = {
    "clean": lambda text: text,
    "upper case": str.upper,
    "lower case": str.lower,
    "title": lambda text: f"Relief deliveries\nWeek 52 (draft)\n\n{text}",
    "title with cells": lambda text: f"Prepared by,Logistics,,\n,,,\n{text}",
    "margin": lambda text: "\n" + re.sub(r"(?m)^(?=.)", ",", text),
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "rules": lambda text: text.replace("\n", "\n,-,---\n", 1),
    "empty columns": lambda text: text.replace("\n", ",,\n"),
    "stray spaces": lambda text: text.replace(",", " , "),
    "hard spaces": lambda text: text.replace(" ", "\xa0"),
    "decimals": with_decimals,
    "footnote": lambda text: f"{text}\nSource: the district office\n",
}
ENCODINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: separated(text, "\t").encode("utf-16"),
    "semicolons and decimal commas": lambda text: separated(with_decimals(text), ";").replace(".", ","),
    "a line that names the separator": lambda text: "sep=;\n" + separated(text, ";"),
    "bars": lambda text: separated(text, "|"),
    "all quoted": lambda text: separated(text, quoting=csv.QUOTE_ALL),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "Persian digits": lambda text: text.translate(str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")),
}


def content(path):
    return str(instance_to_dict(load(path)) | {"name": ""}).lower().replace("\\xa0", " ")


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return content(save_folder(tmp_path_factory.mktemp("clean"), PLANNER))


@pytest.mark.parametrize("save", [save_folder, save_workbook])
@pytest.mark.parametrize("form", LAYOUTS)
def test_a_layout_changes_nothing(save, form, tmp_path, expected):
    assert content(save(tmp_path / "a", {title: LAYOUTS[form](text) for title, text in PLANNER.items()})) == expected


@pytest.mark.parametrize("form", ENCODINGS)
def test_an_encoding_changes_nothing(form, tmp_path, expected):
    assert content(save_folder(tmp_path, {name: ENCODINGS[form](text) for name, text in PLANNER.items()})) == expected


@pytest.mark.parametrize("save", [save_folder, save_workbook])
def test_tables_are_known_by_their_columns_where_their_titles_say_nothing(save, tmp_path, expected):
    assert content(save(tmp_path / "a", {f"Sheet{n}": text for n, text in enumerate(PLANNER.values())})) == expected


def test_a_name_in_a_code_page_still_meets_its_row_of_the_matrix(tmp_path, expected):
    tables = {title: text.replace("Elm", "Élm").encode("cp1252") for title, text in PLANNER.items()}
    assert content(save_folder(tmp_path, tables)) == expected.replace("elm", "élm")
