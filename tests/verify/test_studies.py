import numpy as np
import pytest
from scipy import stats

import verify
from data.fuzzy import Fuzzy
from tests.support import line_document, save_json
from verify.reproduce.simulation import simulated_scenario
from verify.sweep.scenarios import sample


def test_the_sweep_finds_where_the_plan_changes_and_where_it_ends(cli, tmp_path):
    # Together the two reach Cr = 0.75 on one vehicle. Alone, the second reaches 0.9.
    document = line_document([2.4, [0, 5, 13]], [10, 11.4])
    outcome = cli("sweep", save_json(tmp_path / "a.json", document), "--json", "--report", "a.html")
    together, apart, beyond = outcome.json["alpha"]
    assert [together["run"]["cost"], together["holds_to"]] == pytest.approx([4, 0.75])
    assert [apart["run"]["cost"], apart["solved_at"], apart["holds_to"]] == pytest.approx([6, 0.751, 0.9])
    assert (beyond["run"]["status"], beyond["solved_at"]) == ("infeasible", 0.901)
    assert together["overload"] == pytest.approx(4**2 / (13 * 8), abs=0.01)  # the triangle's tail above 9
    assert "density proportional to its membership" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_sweep_finds_where_a_window_binds_and_how_often_it_is_missed(cli, tmp_path):
    # The way to the first customer is free of doubt, but the vehicle waits there until 5 and serves for 1. The road on
    # takes (0, 2, 10), so the window until 12 is kept with Cr = 0.75, and missed in the triangle's tail above 6.
    document = line_document([1, 1])
    first, second = document["periods"][0]["customers"]
    first |= {"window": [5, 5], "service": 1}
    second |= {"window": [6, 12]}
    document["periods"][0]["customer_times"] = [[None, [0, 2, 10]], [1, None]]
    outcome = cli("sweep", save_json(tmp_path / "a.json", document), "--method", "milp", "--json", "--report", "a.html")
    together, apart = outcome.json["alpha"]
    assert [together["run"]["cost"], together["holds_to"]] == pytest.approx([4, 0.75])
    assert together["window_missed"] == pytest.approx(4**2 / (10 * 8), abs=0.01)
    assert (apart["run"]["cost"], apart["holds_to"], apart["window_missed"]) == (6, 1, 0)
    assert "Window missed" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_sweep_covers_beta_and_the_rankings(cli):
    found = {
        (each["ranking"], each["beta"]): each["run"]["cost"]
        for each in cli("sweep", "small_example", "--json").json["beta"]
    }
    assert [found[name, 0.8] for name in ("yager1", "yager2", "adamo1", "adamo2")] == pytest.approx(
        [258.4, 271.8, 274.6, 315.92]
    )


def test_samples_follow_the_membership():
    drawn = sample(Fuzzy(2, 3, 6, 12), 20_000, np.random.default_rng(0))
    assert stats.kstest(drawn, stats.trapezoid(0.1, 0.4, loc=2, scale=10).cdf).statistic < 0.01
    assert set(sample(Fuzzy.of(7), 5, np.random.default_rng(0))) == {7}


def test_the_simulated_scenario_is_crisp_and_near_the_cuts():
    instance = verify.load("small_example")
    scenario = simulated_scenario(instance, 0.8, seed=0)
    for before, after in zip(instance.periods, scenario.periods, strict=True):
        assert after.depot_costs[..., 0] == pytest.approx(before.depot_costs[..., 1], abs=0.2)
        assert all(
            b.demand.low <= a.demand.low == a.demand.high <= b.demand.high
            for b, a in zip(before.customers, after.customers, strict=True)
        )
    assert [c.likely for c in scenario.periods[0].capacities.values()] == pytest.approx([104, 114, 104], abs=1.2)


def test_table_7_prices_the_papers_routes_and_table_11_says_where_its_files_are(cli):
    rows = cli("reproduce", 7, "--json").json["tables"]["7"]
    assert [(row["Paper"], row["Its routes cost"], row["Optimum"]) for row in rows][::2] == [
        ("275.6", "337.9", "258.4"),
        ("275.6", "276.1", "275.5"),
    ]
    outcome = cli("reproduce", 11)
    assert outcome.code == 0
    assert "--cordeau DIR" in " ".join(outcome.out.split())


def test_table_10_caps_what_does_not_converge(cli, monkeypatch):
    monkeypatch.setattr("verify.reports.published.TABLE_10", {"T1": (None,), "T6": (128.04,)})
    monkeypatch.setattr("verify.reports.published.TABLE_10_TEMPERATURES", (400,))
    never, soon = cli("reproduce", 10, "--seeds", 1, "--json").json["tables"]["10"]
    assert (never["Converged"], never["Generations"], never["Ours"][0], soon["Converged"]) == (
        "0 of 1",
        "150",
        ">",
        "1 of 1",
    )


def test_table_11_runs_from_a_folder_of_cordeau_files(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("verify.reports.published.TABLE_11", {("p01", "p01"): (1144.104, 1163.43, 1.6611)})
    (tmp_path / "p01").write_text("2 2 2 1\n0 90\n1 30 40 0 20\n2 60 80 0 20\n3 0 0\n")
    (row,) = cli("reproduce", 11, "--cordeau", ".", "--iterations", 3, "--json").json["tables"]["11"]
    assert float(row["Simulated"]) == pytest.approx(400, abs=0.5)  # out and back along a line of 100, twice
    assert (row["HGSA"], row["HGSA's gap"]) == (row["Optimum"], "0.00 %")
    assert float(row["Error rate"][:-2]) == pytest.approx(
        100 * abs(float(row["HGSA"]) / float(row["Simulated"]) - 1), abs=0.01
    )
