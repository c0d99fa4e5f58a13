import csv
import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest

from data.errors import InputError, InputWarning
from data.files.loader import load, parse
from data.files.writers import fingerprint
from data.fuzzy import Fuzzy
from data.problem import Problem
from data.running.limits import Limits
from data.settings import Settings
from model import bcp
from tests.support import INSTANCES

CLEAN = (INSTANCES / "small" / "coordinates.csv").read_text()
PERSIAN = str.maketrans("0123456789.", "۰۱۲۳۴۵۶۷۸۹٫")
pytestmark = pytest.mark.filterwarnings("ignore::data.errors.InputWarning")


def with_periods(first, second, text=CLEAN):
    return re.sub(r"(?m)^(customer,\d+),([12]),", lambda m: f"{m[1]},{(first, second)[int(m[2]) - 1]},", text)


def workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the first sheet"])
    sheet = book.create_sheet("data")
    for row in rows:
        sheet.append(row)
    book.save(content)
    return content.getvalue()


def typed_rows():
    rows = csv.reader(io.StringIO(CLEAN))
    return [[float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None for cell in row] for row in rows]


HEADER, *LINES = CLEAN.splitlines()
UPSIDE_DOWN = "\n".join([HEADER, *LINES[:5], *LINES[15:], *LINES[5:15]])
FORMS = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.replace("D1", "Dépôt").encode("cp1252"),
    "semicolons and decimal commas": ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ",")).encode(),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN).encode(),
    "letter case": CLEAN.upper().encode(),
    "stray spaces": CLEAN.replace(",", " , ").encode(),
    "empty rows": CLEAN.replace("\n", "\n,,,,,,,\n\n").encode(),
    "title": ("Relief plan, week 3\n\n" + CLEAN).encode(),
    "extra column": "\n".join([f"{HEADER},remarks", *(f"{line},call first" for line in LINES)]).encode(),
    "Persian digits": CLEAN.translate(PERSIAN).encode(),
    "full width": CLEAN.translate({sign: sign + 0xFEE0 for sign in b"0123456789.customer"}).encode(),
    "ISO dates": with_periods("2026-01-31", "2026-02-01", UPSIDE_DOWN).encode(),
    "day first": with_periods("31/01/2026", "01/02/2026", UPSIDE_DOWN).encode(),
    "Persian dates": with_periods("۱۴۰۴/۹/۳۰", "۱۴۰۴/۱۰/۱", UPSIDE_DOWN).encode(),
    "numbered names": with_periods("Day 9", "Day 10", UPSIDE_DOWN).encode(),
    "names": with_periods("Monday", "Tuesday").encode(),
    "xlsx": workbook([["Relief plan"], [], *typed_rows()]),
    "xlsx with dates": workbook(
        [[*r[:2], datetime.datetime(2026, 3, int(r[2])), *r[3:]] if r[0] == "customer" else r for r in typed_rows()]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_people_save_it_gives_the_known_optimum(form):
    instance = parse(FORMS[form], "relief")
    assert [period.customers[0].point for period in instance.periods] == [(33, 4), (64, 3)]
    assert bcp.solve(Problem(instance, Settings(0.8, 0.8)), Limits()).cost == pytest.approx(673.0834, abs=1e-4)


def test_a_cost_factor_makes_the_table_equal_to_its_json():
    from_table = load(INSTANCES / "small" / "coordinates.csv", cost_factor=(0.9, 1, 1.3))
    assert fingerprint(from_table) == fingerprint(load(INSTANCES / "small" / "coordinates.json"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4.27,5,7.93", "20,12,25", 'row 7: the demand of "1" is (20, 12, 25); low must not exceed likely'),
        ("4.27,5,7.93", ",-5,", 'row 7: the demand of "1" is -5'),
        ("4.27,5,7.93", "4.27,NaN,7.93", 'row 7: the "likely" of "1" is "NaN"'),
        ("4.27,5,7.93", "4.27,5,1e999", "row 7"),
        ("4.27,5,7.93", "4.27,5,", "has only low and likely"),
        ("4.27,5,7.93", "4,27,5,7,93", "row 7: there are more cells"),
        ("customer,2,1", "customer,1,1", 'row 8: customer "1" is a duplicate: row 7'),
        ("customer,2,1", "customer,2,", 'row 8: the period of "2" is missing'),
        ("customer,2,1", "costumer,2,1", 'row 8: the kind is "costumer"'),
        ("customer,2,1", 'customer,"2,1', "quotation mark"),
        ("likely", "likley", 'Did you mean "likely"?'),
        ("high\n", "high,servise\n", 'Did you mean "service"?'),
        ("high\n", "high,pickup\n", "brings pickups, which fuzzyvrp does not model"),
        ("high\n", "high,max trips\n", "brings several trips by one vehicle"),
        ("high\n", "high,split\n", "brings split deliveries"),
        ("16.76,19,23.16\n", "16.", "row 26: the file is cut off"),
        ("depot,D2,,62,97,,,", "depot,D2,,62,97,,500,", 'a depot has no "likely"'),
    ],
)
def test_a_fault_is_named_with_its_row(old, new, message):
    with pytest.raises(InputError, match=f"^relief.csv.*{re.escape(message)}"):
        parse(CLEAN.replace(old, new).encode(), "relief.csv")


def test_what_has_two_readings_is_refused_with_the_cause():
    with pytest.raises(InputError, match="day or the month"):
        parse(with_periods("01/02/2026", "02/01/2026").encode(), "a.csv")
    table = "kind;id;x;y;likely\ndepot;D;0;0;\nvehicle;V;;;1.200\ncustomer;A;3;4;{}\n"
    with pytest.raises(InputError, match="row 3.*may mean 1200"):
        parse(table.format("7").encode(), "a.csv")
    assert parse(table.format("7,5").encode(), "a.csv").vehicles[0].capacity.likely == 1200
    assert parse(table.format("7.5").encode(), "a.csv").vehicles[0].capacity.likely == 1.2


ROADS = (
    "kind,id,to,likely\ndepot,D,,\nvehicle,V,,9\ncustomer,A,,1\ncustomer,B,,1\ncustomer,C,,1\ncost,D,A,1\ncost,B,D,2\n"
)


def road_costs(rows):
    cost = Problem(parse((ROADS + rows).encode(), "a.csv")).periods[0].cost
    return cost.depots.tolist(), cost.customers.tolist()


def test_cost_rows_in_one_direction_count_for_both_and_say_so():
    with pytest.warns(InputWarning, match="the same as the opposite direction"):
        depots, customers = road_costs("cost,A,B,3\ncost,C,B,4\n")
    assert depots == [[1, 2, np.inf]]
    assert customers == [[np.inf, 3, np.inf], [3, np.inf, 4], [np.inf, 4, np.inf]]


def test_cost_rows_in_both_directions_are_directed():
    assert road_costs("cost,A,B,3\ncost,B,A,5\ncost,C,B,4\n")[1] == [
        [np.inf, 3, np.inf],
        [5, np.inf, np.inf],
        [np.inf, 4, np.inf],
    ]


@pytest.mark.parametrize(
    ("rows", "message"), [("cost,A,Z,3\n", "row 9.*unknown"), ("cost,D,A,7\n", "row 9: row 7 gives")]
)
def test_a_wrong_cost_row_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        road_costs(rows)


def test_a_cost_row_replaces_a_distance_and_none_closes_the_road():
    table = "kind,id,to,x,y,likely\ndepot,D,,0,0,\nvehicle,V,,,,9\n"
    table += "customer,A,,3,4,1\ncustomer,B,,0,1,1\ncustomer,C,,0,2,1\n"
    instance = parse(f"{table}cost,D,B,,,7\ncost,D,C,,,none\n".encode(), "a.csv", cost_factor=Fuzzy.of(2))
    assert Problem(instance).periods[0].cost.depots.tolist() == [[10, 7, np.inf]]


def test_weekdays_sorted_by_alphabet_return_to_the_calendar():
    rows = "".join(f"customer,A,{day},1,1,1\n" for day in ("Friday", "Monday", "Thursday", "Tuesday"))
    instance = parse(f"kind,id,period,x,y,likely\ndepot,D,,0,0,\nvehicle,V,,,,9\n{rows}".encode(), "a.csv")
    assert [period.name for period in instance.periods] == ["Monday", "Tuesday", "Thursday", "Friday"]


def test_a_formula_without_its_value_is_not_taken_for_an_empty_cell():
    rows = typed_rows()
    rows[6][5] = rows[6][7] = "=G7*1"
    with pytest.raises(InputError, match="row 7.*formulas calculated"):
        parse(workbook(rows), "a.xlsx")


def test_a_workbook_that_is_cut_off_or_unpacks_to_a_huge_size_is_refused():
    with pytest.raises(InputError, match="cut off"):
        parse(FORMS["xlsx"][:-200], "a.xlsx")
    content = io.BytesIO(FORMS["xlsx"])
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 30_000_000)
    with pytest.raises(InputError, match="unpacks to 30 MB"):
        parse(content.getvalue(), "a.xlsx")
