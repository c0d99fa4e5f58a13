import csv
import json
import re
import subprocess
import sys

import pytest

from data.running.result import Run
from tests.support import ROOT, line_document, save_json
from verify.compare import significance
from verify.compare.records import DONE, Entry, Record
from verify.compare.summary import Case

QUICK = ("--iterations", 2, "--bound-time-limit", 0, "--out", "out")
UNRULY = """
import os, time, verify
def crashes(problem, limits): raise ZeroDivisionError("oops")
def dies(problem, limits): os._exit(7)
def hangs(problem, limits): time.sleep(1e6)
def cheats(problem, limits): return verify.Plan([[]])
def babbles(problem, limits): print("hello"); return 42
def boasts(problem, limits):
    plan = problem.plan([[verify.Tour(0, 0, 0, (0, 2)), verify.Tour(1, 0, 0, (1,))]])
    return verify.Run("mine", "optimal", cost=1.0, bound=99.0, plan=plan)
"""


def rows_of(folder):
    with (folder / "runs.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_comparison_tells_optimum_bound_and_best_known_apart(cli, tmp_path):
    (tmp_path / "set").mkdir()
    save_json(tmp_path / "set" / "line.json", line_document())
    (tmp_path / "set" / "known.csv").write_text("instance,cost\nline,8\nsmall_example,250\n")
    outcome = cli(
        "compare",
        "set",
        "small_example",
        "--methods",
        "hgsa@cooling=T3,hgsa-plus",
        "--seeds",
        2,
        "--iterations",
        2,
        "--best-known",
        "set/known.csv",
        "--out",
        "out",
    )
    rows = rows_of(tmp_path / "out")
    assert (outcome.code, len(rows)) == (0, 8)
    assert [
        float(rows[0][key]) for key in ("cost", "proved_optimum", "gap", "best_known", "distance_to_best_known")
    ] == pytest.approx([10, 10, 0, 8, 0.25], abs=1e-6)
    assert float(rows[-1]["gap"]) == pytest.approx(float(rows[-1]["cost"]) / 258.4 - 1, abs=1e-6)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert page.count('<img src="data:image/svg+xml') == 5
    assert not re.search(r"(src|href)=\"(?!data:|#)", page)
    assert "too few data" in (tmp_path / "out" / "report.md").read_text(encoding="utf-8")


def test_a_method_that_misbehaves_is_recorded_and_the_others_go_on(cli, tmp_path):
    (tmp_path / "model.py").write_text(UNRULY)
    methods = ",".join(f"model:{name}" for name in ("hangs", "crashes", "dies", "cheats", "babbles", "boasts"))
    cli(
        "compare",
        save_json(tmp_path / "a.json", line_document()),
        "--methods",
        methods,
        "--seeds",
        1,
        "--time-limit",
        0.1,
        "--bound-time-limit",
        0,
        "--out",
        "out",
    )
    rows = rows_of(tmp_path / "out")
    assert [row["outcome"] for row in rows] == ["hung", "crashed", "crashed", "invalid", "invalid", "done"]
    assert "ZeroDivisionError: oops (model.py, line 3)" in rows[1]["message"]
    assert (rows[-1]["status"], rows[-1]["cost"], rows[-1]["bound"]) == ("feasible", "10.0", "")


def test_the_manuals_own_method_runs(cli, tmp_path):
    manual = (ROOT / "docs" / "experiments.md").read_text(encoding="utf-8")
    (tmp_path / "mine.py").write_text(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], encoding="utf-8")
    assert cli("compare", "small_example", "--methods", "mine:first_fit", "--seeds", 1, *QUICK).code == 0
    assert rows_of(tmp_path / "out")[0]["status"] == "feasible"


def test_plans_made_elsewhere_are_checked_and_priced(cli, tmp_path):
    (tmp_path / "theirs").mkdir()
    plan = json.loads((ROOT / "tests" / "saved" / "result-1.json").read_text())["runs"][0]["plan"]
    save_json(tmp_path / "theirs" / "small_example.1.json", plan)
    save_json(tmp_path / "theirs" / "small_example.2.json", {"periods": plan["periods"][::-1]})
    cli("compare", "small_example", "--plans", "rival=theirs", *QUICK)
    valid, broken = rows_of(tmp_path / "out")
    assert (valid["method"], float(valid["cost"]), broken["outcome"]) == ("rival", pytest.approx(258.4), "invalid")


def test_only_changed_or_damaged_runs_are_done_again(cli, tmp_path):
    def saved_already(*more):
        outcome = cli("compare", "a.json", "--methods", "hgsa", "--seeds", 2, "--workers", 1, *QUICK, *more)
        return int(re.search(r"of which (\d+) are saved", outcome.err)[1])

    save_json(tmp_path / "a.json", line_document())
    assert [saved_already(), saved_already()] == [0, 2]
    next((tmp_path / "out" / "runs").iterdir()).write_text('{"format": "fuzzyvrp-ru')
    assert [saved_already(), saved_already("--alpha", 0.9), saved_already("--idle", "stay")] == [1, 0, 0]
    save_json(tmp_path / "a.json", line_document([4, 5, 5]))
    assert saved_already() == 0


def test_after_kill_9_the_same_command_does_only_what_is_missing(launch, tmp_path):
    command = (
        "compare",
        "small_example",
        "--methods",
        "hgsa",
        "--seeds",
        6,
        "--workers",
        1,
        *QUICK,
        "--iterations",
        30,
    )
    process = launch(*command)
    assert any("[2/6]" in line for line in process.stderr)
    process.kill()
    process.wait()
    before = {file: file.stat().st_mtime_ns for file in (tmp_path / "out" / "runs").glob("*.json")}
    assert f"of which {len(before)} are saved" in launch(*command).communicate()[1]
    assert {file: file.stat().st_mtime_ns for file in before} == before
    assert len(rows_of(tmp_path / "out")) == 6


def test_a_cluster_finishes_although_a_worker_is_killed(launch, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 0, "host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        flags = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        start = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, *flags]
        workers = [subprocess.Popen(start, cwd=ROOT, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            process = launch(
                "compare",
                "small_example",
                "--methods",
                "hgsa",
                "--seeds",
                8,
                *QUICK,
                "--iterations",
                40,
                "--scheduler",
                cluster.scheduler_address,
            )
            assert any("[1/8]" in line for line in process.stderr)
            assert all(client.processing().values())  # each worker still has runs to lose
            workers[0].kill()
            process.communicate()
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert process.returncode == 0
    assert [(row["seed"], row["outcome"]) for row in rows_of(tmp_path / "out")] == [(str(s), "done") for s in range(8)]


def case_of(bound=None, **costs):
    records = {method: [Record({}, DONE, Run(method, "feasible", cost))] for method, cost in costs.items()}
    return Case(Entry("a", "", None, None, {}), bound and Record({}, DONE, Run("bcp", "unknown", bound=bound)), records)


def test_a_refuted_bound_is_a_fault_and_is_not_shown():
    assert (case_of(bound=9, a=10).bound, case_of(bound=9, a=10).optimum, case_of(bound=10, a=10).optimum) == (
        9,
        None,
        10,
    )
    refuted = case_of(bound=11, a=10)
    assert (len(refuted.faults), refuted.bound, refuted.optimum) == (1, None, None)


def test_holm_matches_a_hand_calculation():
    assert significance.holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_the_tests_are_paired_by_instance():
    cases = [case_of(a=100 * n, b=100 * n + n * n, c=100 * n + 3 * n * n) for n in range(1, 9)]
    _, friedman, table = significance.blocks(cases, ["a", "b", "c"])
    assert "χ² = 16.00" in friedman.text  # eight instances, all in the same order
    assert table.rows[0][4:] == ("8 / 0 / 0", f"{3 * 2 / 2**8:.3g}", "a is better")
    _, friedman, table = significance.blocks(cases[:4], ["a", "b", "c"])
    assert "too few data" in friedman.text
    assert "too few data" in table.rows[0][-1]


def test_six_wins_among_three_methods_could_never_be_significant_and_the_report_says_so():
    cases = [case_of(a=90 * n, b=100 * n, c=100 * n + n * n) for n in range(1, 7)]
    *_, table = significance.blocks(cases, ["a", "b", "c"])
    assert table.rows[0][2:5] == ("10.00 %", "+1.00", "6 / 0 / 0")
    assert table.rows[0][-1].endswith("even a clean sweep needs 7")  # 3 × 2 / 2⁷ = 0.047
    *_, table = significance.blocks(cases, ["b", "a"])
    assert (table.rows[0][3], table.rows[0][-1]) == ("-1.00", "a is better")
    mixed = [case_of(a=100, b=100 + (-1) ** n * n) for n in range(1, 9)]
    assert [*significance.blocks(mixed, ["a", "b"])][-1].rows[0][-1] == "no significant difference"


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from /proc")
def test_peak_memory_does_not_depend_on_the_run_before(cli, tmp_path):
    instance = save_json(tmp_path / "a.json", line_document())
    cli("compare", instance, "--methods", "hgsa,milp", "--seeds", 2, "--workers", 1, *QUICK)
    before_milp, after_milp, milp, _ = (float(row["peak_mb"]) for row in rows_of(tmp_path / "out"))
    assert after_milp == pytest.approx(before_milp, rel=0.05)
    assert after_milp < 0.9 * milp


def test_an_invalid_plan_is_a_finding_unless_strict_is_asked_for(cli, tmp_path):
    (tmp_path / "mine.py").write_text(UNRULY)
    command = ("compare", "small_example", "--methods", "mine:cheats", "--seeds", 1, *QUICK)
    assert (cli(*command).code, cli(*command, "--strict").code) == (0, 1)
