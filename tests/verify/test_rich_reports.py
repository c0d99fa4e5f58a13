"""The schedule, the cost by parts and who is left out, on the screen and in files."""

import pytest

from tests.support import INSTANCES, line_document, save_json


def words(text):
    return " ".join(text.split())


@pytest.fixture
def day(tmp_path):
    """The first customer is served at 09:00. The second is (10, 20, 60) minutes on, and the third is left out."""
    document = line_document([1, 1, 1], [10], units={"time": "min"})
    document["vehicles"][0]["fixed_cost"] = 7
    first, second, third = document["periods"][0]["customers"]
    first["window"], second["window"], third["penalty"] = [540, 540], [545, 580], 0.5
    document["periods"][0]["customer_times"] = [[None, [10, 20, 60], 1], [1, None, 1], [1, 1, None]]
    return save_json(tmp_path / "day.json", document)


def test_solve_and_check_show_each_stop_the_parts_and_who_is_left_out(cli, day):
    for outcome in (cli("solve", day, "--method", "milp", "--report", "plan.json"), cli("check", day, "plan.json")):
        said = words(outcome.out)
        assert "The cost of 11.5 is 4 for travel, 7 in fixed costs and 0.5 in penalties." in said
        assert "Period 1 leaves out 3 (penalty 0.5)." in said
        assert "V1 D leaves at 08:59" in said
        assert "V1 2 (09:10, 09:20, 10:00) 09:05 to 09:40 (09:10, 09:20, 10:00) 0.750" in said


def test_a_file_has_a_line_for_each_route_with_its_tightest_stop(cli, day, tmp_path):
    cli("solve", day, "--method", "milp", "--report", "plan.md")
    page = (tmp_path / "plan.md").read_text(encoding="utf-8")
    assert "| 1 | V1 | 08:59 | (09:12, 09:22, 10:02) | (13, 23, 63) | 2 | 0.750 |" in page
    assert "7 in fixed costs" in page


def test_the_screen_shows_only_the_tightest_of_many_routes(cli, tmp_path):
    document = line_document([1] * 14, [1] * 14, time_factor=[1, 1, 2])
    document["periods"][0]["customers"][13]["window"] = [0, 21]
    routes = [{"vehicle": f"V{k}", "start": "D", "end": "D", "customers": [str(k)]} for k in range(1, 15)]
    plan = save_json(tmp_path / "plan.json", {"periods": [{"routes": routes}]})
    said = words(cli("check", save_json(tmp_path / "a.json", document), plan).out)
    assert "V14 0 (28, 28, 56) (28, 28, 56) 14 0.750 These are the 12 tightest of 14 routes." in said
    assert "V12" not in said
    document["periods"][0]["customers"][13]["window"] = [0, 28]
    said = words(cli("check", save_json(tmp_path / "a.json", document), plan).out)
    assert "The first route leaves at 0, and the last is back by 56. None is ever late." in said


def test_a_route_that_cannot_spare_a_moment_leaves_when_its_depot_opens(cli, tmp_path):
    document = line_document([1, 1], [10], time_factor=[1, 1, 4])
    first, second = document["periods"][0]["customers"]
    first["window"], second["window"] = [0, 3], [50, 60]
    assert "D leaves at 0 " in words(cli("solve", save_json(tmp_path / "a.json", document), "--method", "milp").out)


def test_an_instance_without_the_keys_gets_none_of_this(cli):
    said = cli("solve", INSTANCES / "small" / "one_period.json", "--method", "milp").out
    assert "proved optimum" in said
    assert not any(word in said for word in ("Leaves", "for travel", "leaves out"))


def test_a_customer_out_of_reach_is_named_before_any_search(cli, tmp_path, monkeypatch):
    monkeypatch.delattr("heuristics.hgsa.Evolution")
    document = line_document(time_factor=[1, 1, 2])
    document["periods"][0]["customers"][2]["window"] = [0, 4]
    outcome = cli("solve", save_json(tmp_path / "a.json", document), "--method", "hgsa", "--alpha", 0.75)
    assert outcome.code == 3
    assert 'Customer "3" of period 1 must be reached by 4, but at α = 0.75 no vehicle is there before 4.5' in words(
        outcome.out
    )


def test_a_missed_window_is_named_by_the_clock(cli, day, tmp_path):
    route = {"vehicle": "V1", "start": "D", "end": "D", "customers": ["2", "1"]}
    said = words(cli("check", day, save_json(tmp_path / "plan.json", {"periods": [{"routes": [route]}]})).out)
    assert 'the arrival of vehicle "V1" at "1", 09:06 ≤ 09:00, has credibility 0' in said
    document = line_document([1], units={"time": "min"}, time_factor=510.5)
    document["periods"][0]["customers"][0]["window"] = [480, 510]
    said = words(cli("solve", save_json(tmp_path / "a.json", document), "--method", "milp").out)
    assert "must be reached by 08:30, but at α = 0.7 no vehicle is there before 08:30:30." in said


def test_a_plan_that_serves_nobody_has_no_table_of_routes(cli, tmp_path):
    document = line_document([1, 1])
    for customer, penalty in zip(document["periods"][0]["customers"], (1, 0), strict=True):
        customer["penalty"] = penalty
    said = words(cli("solve", save_json(tmp_path / "a.json", document), "--method", "milp").out)
    assert "No vehicle runs a route." in said
    assert "Period 1 leaves out 1 (penalty 1), 2." in said


def test_a_fuzzy_cost_of_millions_is_written_out(cli, tmp_path):
    document = line_document([1], [10])
    document["vehicles"][0]["fixed_cost"] = [1234565, 2e6, 3e6]
    said = cli("solve", save_json(tmp_path / "a.json", document), "--method", "milp").out
    assert "Its fuzzy cost is (1234567, 2000002, 3000002)." in said
