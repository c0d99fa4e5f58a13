"""A planner's commands: the template, edited stops, recorded options, and reports of `check`."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

from data.files.readers.plans import load_result
from tests.data.books import PLANNER, rows_of, save_folder
from tests.support import INSTANCES, line_document, save_json

MILP = ("--method", "milp")
BARE = (INSTANCES / "field" / "bare_list.csv", "--depot", "Hub", "--vehicles", "1", "--capacity", "10")


def test_the_template_solves_without_a_warning_and_never_replaces_a_file(cli):
    assert cli("template", "my.xlsx").code == 0
    solved = cli("solve", "my.xlsx", *MILP)
    assert (solved.code, "Warning" in solved.err) == (0, False)
    assert "exists already" in cli("template", "my.xlsx").err


@pytest.mark.parametrize("saved", ["plan.json", "plan.xlsx"])
def test_check_needs_no_option_again(cli, saved):
    options = ("--round", "nearest", "--cost-factor", "2", "--speed", "30,40,50", "--alpha", "0.9")
    assert cli("solve", *BARE, *MILP, *options, "--report", saved).code == 0
    checked = cli("check", BARE[0], saved, "--json")
    assert (checked.code, checked.json["cost"], checked.json["settings"]["alpha"]) == (0, 2 * 444, 0.9)
    assert "rounding = nearest" in checked.err


def test_a_result_is_checked_against_the_converted_instance_too(cli):
    cli("solve", *BARE, *MILP, "--report", "plan.json")
    cli("convert", BARE[0], "bare.json", *BARE[1:])
    assert cli("check", "bare.json", "plan.json", "--json").json["cost"] == pytest.approx(444.78, abs=0.005)


@pytest.fixture
def edited(cli):
    """Checks the stops of the route D, 1, 2, 3, D on a line, which costs 6, after an edit of their rows."""
    save_json(Path("line.json"), line_document([1, 1, 1], [9, 2]))
    route = {"vehicle": "V1", "start": "D", "end": "D", "customers": ["1", "2", "3"]}
    save_json(Path("plan.json"), {"periods": [{"routes": [route]}]})
    assert cli("check", "line.json", "plan.json", "--report", "stops.csv").code == 0

    def check(edit, *options, separator=","):
        with Path("stops.csv").open(encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
        with Path("edited.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0], delimiter=separator)
            writer.writeheader()
            writer.writerows(edit(rows))
        return cli("check", "line.json", "edited.csv", "--json", *options)

    return check


def test_stops_may_be_moved_renumbered_or_given_to_another_vehicle(edited):
    def renumbered(rows):
        return [row | {"stop": stop} for row, stop in zip(rows, (0, 2, 1, 3, 4), strict=True)]

    assert edited(list, separator=";").json["cost"] == 6
    assert edited(lambda rows: [rows[at] for at in (0, 2, 1, 3, 4)]).json["cost"] == 8
    assert edited(renumbered).json["cost"] == 8
    assert edited(lambda rows: [row | {"vehicle": "v2"} if row["id"] == "1" else row for row in rows]).json["cost"] == 8


def test_an_edit_that_breaks_a_row_is_judged_and_gets_no_sheet_for_drivers(edited):
    overloaded = edited(
        lambda rows: [row | {"vehicle": "V2"} for row in rows], "--report", "a.xlsx", "--report", "a.md"
    )
    assert (overloaded.code, overloaded.json["violations"][0]["row"]) == (1, "24")
    assert not Path("a.xlsx").exists()
    assert "NOT valid" in Path("a.md").read_text(encoding="utf-8")


def test_a_deleted_stop_is_a_violation_unless_that_is_allowed(edited):
    def without_3(rows):
        return [row for row in rows if row["id"] != "3"]

    assert edited(without_3).code == 1
    allowed = edited(without_3, "--allow-unserved")
    assert (allowed.code, allowed.json["cost"]) == (0, 4)
    assert 'customer "3"' in " ".join(allowed.json["notes"])


def test_a_bad_row_of_stops_is_named(edited):
    refused = edited(lambda rows: [row | {"period": "soon"} if row["id"] == "2" else row for row in rows])
    assert (refused.code, 'edited.csv, row 4: the period is "soon"' in refused.err) == (2, True)


@pytest.mark.parametrize("saved", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_plan_for_a_short_fleet_reads_back(cli, saved):
    save_json(Path("line.json"), line_document([3, 4, 5], [9]))
    refused = cli("solve", "line.json", *MILP)
    assert (refused.code, "--allow-unserved" in refused.out) == (3, True)
    assert cli("solve", "line.json", *MILP, "--allow-unserved", "--report", saved).code == 0
    checked = cli("check", "line.json", saved, "--json")
    assert (checked.code, checked.json["cost"]) == (0, 6)
    assert 'customer "1"' in " ".join(checked.json["notes"])


def test_reports_may_lie_among_the_tables_but_not_replace_one(cli):
    save_folder(Path("tables"), PLANNER)
    for _ in range(2):
        solved = cli("solve", "tables", *MILP, "--json", "--report", "tables/plan.csv", "--report", "tables/plan.xlsx")
        assert solved.json["runs"][0]["cost"] == pytest.approx(136)
    assert openpyxl.load_workbook("tables/plan.xlsx").sheetnames
    assert "is an input" in cli("solve", "tables", *MILP, "--report", "tables/Orders.csv").err
    assert "this is a plan" in cli("solve", "tables/plan.xlsx").err


def test_compare_takes_a_folder_of_tables_and_check_its_run_files(cli):
    save_folder(Path("tables"), PLANNER | {"Orders": PLANNER["Orders"].replace("Demand (kg)", "Boxes (kg)")})
    options = ("--methods", "hgsa", "--seeds", "1", "--iterations", "20", "--bound-time-limit", "0", "--alpha", "0.95")
    assert cli("compare", "tables", *options, "--column", "demand=Boxes", "--idle", "stay", "--out", "runs").code == 0
    (file,) = (f for f in Path("runs").rglob("*.json") if json.loads(f.read_bytes()).get("format") == "fuzzyvrp-run/1")
    assert load_result(file).rules.idle == "stay"
    outcome = cli("check", "tables", file, "--json")
    assert "Boxes" in outcome.err.splitlines()[-1]
    checked = outcome.json
    assert (checked["valid"], checked["settings"]["alpha"]) == (True, 0.95)
    assert checked["cost"] == pytest.approx(
        float(dict(zip(*rows_of(Path("runs/runs.csv").read_text()), strict=True))["cost"])
    )


def test_among_several_depots_a_route_must_name_both_its_ends(cli):
    Path("stops.csv").write_text("period,vehicle,stop,id\n1,V1,1,4\n1,V1,2,D2\n")
    assert 'row 2: "V1" needs two depot rows' in cli("check", "small_example", "stops.csv").err


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8"])
def test_stops_may_be_saved_in_the_code_page_of_the_instance(cli, encoding):
    Path("places.csv").write_bytes("name,x,y,demand\nСклад,0,0,0\nРынок,3,4,1\n".encode("cp1251"))
    Path("stops.csv").write_bytes("period,vehicle,stop,id\n1,Vehicle,1,Рынок\n".encode(encoding))
    options = ("--depot", "Склад", *BARE[3:], "--encoding", "cp1251", "--json")
    assert cli("check", "places.csv", "stops.csv", *options).json["cost"] == 10
