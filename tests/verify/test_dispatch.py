import csv
import io
import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import verify
from data.files.spreadsheets import Sheet, xlsx_bytes
from data.plan import Plan, Route
from tests.support import INSTANCES, line_document, save_json
from verify.reports.dispatch.idle import idle_moves
from verify.reports.dispatch.summary import sentences
from verify.reports.dispatch.trips import Dispatch
from verify.reports.single import verdict

DEGREE = 111.195  # km, along the equator


def on_the_equator(**extra):
    """One van drives 1°, 1° and 2°, at a minute for each km, and serves A from 09:00 for 10 minutes."""
    first = {"id": "A", "lat": 0, "lon": 1, "demand": [2, 3, 5], "window": [540, 545], "service": 10}
    second = {"id": "=1+1", "lat": 0, "lon": 2, "demand": 4, "window": [600, 900]}
    return {
        "format": "fuzzyvrp-instance/1",
        "name": "equator",
        "units": {"load": "kg", "time": "min"},
        "time_factor": 1,
        "depots": [{"id": "Hub", "lat": 0, "lon": 0}],
        "vehicles": [{"id": "Van", "capacity": 8}],
        "periods": [{"name": "Mon", "customers": [first, second]}],
    } | extra


def two_towns():
    """Depots 100 apart. The van is idle in period 2, and is then wanted at the other depot."""
    near = [[{"id": name, "x": x, "y": 0, "demand": 1}] for name, x in (("a", 1), ("b", 99))]
    document = line_document(capacities=[10], periods=[{"customers": day} for day in (near[0], [], near[1])])
    document["depots"].append({"id": "E", "x": 100, "y": 0})
    return document


def solved(cli, document, *reports, options=()):
    asked = [word for report in reports for word in ("--report", report)]
    return cli("solve", save_json(Path("a.json"), document), "--method", "milp", *asked, *options)


def told(document, **changes):
    instance = verify.load(document)
    return " ".join(sentences(Dispatch(instance, replace(verify.solve(instance, "milp"), **changes))))


def test_a_drivers_sheet_has_stops_amounts_distances_and_times(cli):
    assert solved(cli, on_the_equator(), "plan.xlsx", "plan.md").code == 0
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Summary", "Stops", "Settings", "Mon Van"]
    header, *rows = list(book["Mon Van"].values)[-5:]
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert columns["Place"] == ("Hub", "A", "=1+1", "Hub")
    assert (columns["Amount (kg)"], columns["At most"]) == ((None, 3, 4, None), (None, 5, None, None))
    assert columns["So far"] == pytest.approx([0, DEGREE, 2 * DEGREE, 4 * DEGREE], abs=0.01)
    assert columns["Time"] == ("07:09", "09:00", "11:01", "14:44")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    text = Path("plan.md").read_text(encoding="utf-8")
    assert "### Van, Period 1 (Mon)\n\n2 stops. Load: 7 kg (at most 9). Capacity: 8 kg. Distance: 444.78 km" in text


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_check_reads_back_the_stops_with_those_left_out(cli, name):
    document = on_the_equator()
    document["periods"][0]["customers"].append({"id": "Far", "lat": 0, "lon": 9, "demand": 1, "penalty": 5})
    assert solved(cli, document, name, "stops.csv").code == 0
    with Path("stops.csv").open(encoding="utf-8-sig") as file:
        assert [row["id"] for row in csv.DictReader(file) if row["kind"] == "left out"] == ["Far"]
    verdict = cli("check", "a.json", name, "--json").json
    assert (verdict["valid"], verdict["cost"]) == (True, pytest.approx(4 * DEGREE + 5, abs=0.01))


def test_a_workbook_may_have_more_sheets_than_a_process_may_open_files():
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (128, before[1]))
    try:
        content = xlsx_bytes([Sheet(f"Van {number}", [[number]]) for number in range(150)])
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, before)
    assert openpyxl.load_workbook(io.BytesIO(content), read_only=True)["Van 149"]["A1"].value == 149


def test_geojson_puts_longitude_first(cli):
    assert "Warning" not in solved(cli, on_the_equator(), "plan.geojson").err
    route, *places = json.loads(Path("plan.geojson").read_text(encoding="utf-8"))["features"]
    assert route["geometry"] == {"type": "LineString", "coordinates": [[0, 0], [1, 0], [2, 0], [0, 0]]}
    assert (route["properties"]["vehicle"], route["properties"]["distance"]) == ("Van", 444.78)
    found = {place["properties"]["name"]: place["geometry"]["coordinates"] for place in places}
    assert found == {"Hub": [0, 0], "A": [1, 0], "=1+1": [2, 0]}


def test_geojson_warns_of_places_that_are_not_on_the_earth(cli):
    assert "x and y" in solved(cli, line_document(), "plan.geojson").err
    assert "no coordinates" in cli("solve", "small_example", "--method", "milp", "--report", "plan.geojson").err
    assert {each["geometry"] for each in json.loads(Path("plan.geojson").read_bytes())["features"]} == {None}


@pytest.mark.parametrize(("document", "code"), [(line_document([20]), 3), (line_document([]), 0)])
def test_every_report_is_written_without_a_route(cli, document, code):
    names = [f"plan.{suffix}" for suffix in ("html", "md", "xlsx", "csv", "geojson")]
    assert solved(cli, document, *names).code == code
    assert all(Path(name).stat().st_size for name in names)
    assert ("No plan can meet all the rules" in Path("plan.html").read_text(encoding="utf-8")) == bool(code)


def test_the_page_opens_in_plain_words_and_units(cli):
    solved(cli, on_the_equator(), "plan.md")
    opening, rest = Path("plan.md").read_text(encoding="utf-8").split("## Map")
    assert "The plan covers 444.78 km. It uses 1 of 1 vehicle, and makes 2 stops on 1 route." in opening
    assert "go 50 % of the way to their worst case" in opening  # from 7 towards 9, the van is full at 8
    assert "Distances are straight lines" in opening
    assert not re.search("[α-ω]|Cr\\b|fuzzy", opening)
    assert "α = 0.7" in rest


def test_plain_words_claim_no_more_than_was_proved():
    document = line_document([1, 1, 1])  # the optimum is 6
    run = verify.solve(verify.load(document), "milp").best
    assert "It is proved that no plan is cheaper." in told(document)
    assert "no plan that keeps period 1 is cheaper." in told(document, kept_periods=1)
    assert "cheaper by more than 33.4 %" in told(document, runs=(replace(run, bound=4.0, status="feasible"),))
    assert "A cheaper plan may exist" in told(document, runs=(replace(run, bound=None, status="feasible"),))


def test_a_cost_that_is_not_all_driving_is_not_called_kilometres():
    for changes, cost in (
        ({"vehicles": [{"id": "Van", "capacity": 8, "fixed_cost": 10}]}, "454.78"),
        ({"cost_factor": 2, "units": {"cost": "EUR"}}, "889.56 EUR"),
        ({"cost_factor": [1, 1, 2], "units": {"cost": "km"}}, "489.26"),  # ranked at 1.1
    ):
        assert f"The plan costs {cost} and covers 444.78 km." in told(on_the_equator(**changes))


def test_a_free_idle_move_is_listed_with_the_option_that_forbids_it(cli):
    screen = solved(cli, two_towns(), "plan.html", "plan.xlsx").out
    summary = " ".join(line for (line,) in openpyxl.load_workbook("plan.xlsx")["Summary"].values)
    solved(cli, two_towns(), "plan.json")
    for text in (screen, summary, Path("plan.html").read_text("utf-8"), cli("check", "a.json", "plan.json").out):
        assert "Period 2: V1 moves empty from D to E, 100 in a straight line." in text
        assert "--idle stay" in text
    assert "moves empty" not in solved(cli, two_towns(), options=["--idle", "stay"]).out


def test_idle_moves_before_the_first_route_and_after_the_last_are_found():
    document = two_towns()
    document["vehicles"] = [{"id": name, "capacity": 5, "start": "D", "end": "E"} for name in ("early", "late")]
    instance = verify.load(document)
    check = verify.check(instance, Plan([[Route("early", "D", "D", ("a",))], [], [Route("late", "E", "E", ("b",))]]))
    moves = [(move.period, move.vehicle, move.origin.id, move.target.id) for move in idle_moves(instance, check)]
    assert check.valid
    assert moves == [(2, "late", "D", "E"), (3, "early", "D", "E")]


def test_a_short_fleets_reports_say_who_is_left_out_and_what_was_proved(cli):
    document = line_document([4, 20], [10])
    screen = " ".join(solved(cli, document, "plan.md", options=["--allow-unserved"]).out.split())
    assert "Period 1: 2 is left out: " in screen
    assert "The bound holds for any plan that serves as much. No plan serves more demand." in screen
    assert "What is left out comes to 20 of the 24 ordered." in Path("plan.md").read_text(encoding="utf-8")
    result = verify.solve(verify.load(document), "milp", allow_unserved=True)
    unproved = verdict(replace(result, runs=(replace(result.best, status="feasible"),)))
    assert "optimum" not in unproved
    assert "A plan that serves more demand may exist." in unproved


def test_no_arrow_stands_between_right_to_left_letters(cli):
    """An arrow takes the direction of the letters on its two sides. The browser's test shows the effect."""
    screen = cli("solve", INSTANCES / "field" / "persian.csv", "--method", "milp", "--report", "a.md").out
    for text in (screen, Path("a.md").read_text(encoding="utf-8")):
        assert re.search("\u200f\u200e → (7 → 12|12 → 7) → \u200e\u200f", text)
        assert not re.search("[\u0600-\u06ff\u200f] →|→ [\u0600-\u06ff\u200f]", text)
