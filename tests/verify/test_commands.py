import json
import sys
from dataclasses import replace

import pytest

import verify
from data.plan import Plan
from heuristics import hgsa
from model import milp
from tests.data.samples import CORDEAU, SOL, VRPLIB
from tests.support import INSTANCES, ROOT, line_document, save_json

RESULT = json.loads((ROOT / "tests" / "saved" / "result-1.json").read_text())


@pytest.mark.parametrize(("name", "optimum"), [("small_example", "258.4"), ("small_example_realigned", "275.5")])
def test_the_main_job_fits_a_screen_and_shows_the_optimum_from_both_methods(cli, name, optimum):
    outcome = cli(name)
    lines = outcome.out.splitlines()
    assert (outcome.code, outcome.err) == (0, "")
    assert [line.split()[:3] for line in lines[3:5]] == [["milp", "optimal", optimum], ["hgsa", "feasible", optimum]]
    assert "275.6" in outcome.out
    assert len(lines) <= 24


def test_json_is_result_format_1_and_passes_check(cli, tmp_path):
    outcome = cli("solve", "small_example", "--method", "bcp", "--alpha", "0.9", "--json")
    result, (run,) = outcome.json, outcome.json["runs"]
    assert (result["format"], result["settings"]) == (
        "fuzzyvrp-result/1",
        {"alpha": 0.9, "beta": 0.8, "ranking": "yager1"},
    )
    assert (run["status"], run["cost"], run["gap"]) == ("optimal", pytest.approx(262.5), pytest.approx(0, abs=1e-6))
    checked = cli("check", "small_example", save_json(tmp_path / "r.json", result), "--json")
    assert (checked.code, checked.json["cost"], checked.json["settings"]["alpha"]) == (0, pytest.approx(262.5), 0.9)


def test_a_larger_instance_gets_bcp_and_hgsa_plus(cli):
    assert cli("generate", "--customers", 12, "--periods", 2, "--out", "a.json").code == 0
    runs = cli("a.json", "--iterations", 3, "--json").json["runs"]
    assert [(run["method"], run["status"]) for run in runs] == [
        ("bcp", "optimal"),
        ("hgsa", "feasible"),
        ("hgsa-plus", "feasible"),
    ]
    assert cli("small_example", "--exact", "bcp", "--iterations", 1, "--json").json["runs"][0]["method"] == "bcp"


def test_check_names_the_broken_row_of_a_bare_plan(cli, tmp_path):
    plan = save_json(tmp_path / "plan.json", RESULT["runs"][0]["plan"])
    assert cli("check", "small_example", plan).code == 0
    outcome = cli("check", "small_example", plan, "--alpha", 0.9)
    assert outcome.code == 1
    assert "Row (24), period 1" in outcome.out


@pytest.mark.parametrize(
    ("claim", "message"), [({"cost": 200}, "is said to cost 200"), ({"bound": 260}, "less than the bound")]
)
def test_check_exposes_a_false_claim(cli, tmp_path, claim, message):
    outcome = cli(
        "check", "small_example", save_json(tmp_path / "r.json", RESULT | {"runs": [RESULT["runs"][0] | claim]})
    )
    assert outcome.code == 1
    assert message in " ".join(outcome.out.split())


def test_check_reads_a_sol_file_and_end_depot_relaxes_a_classical_file(cli, tmp_path):
    for name, text in (("a.vrp", VRPLIB), ("a.sol", SOL), ("p", CORDEAU.replace("0 10", "0 20"))):
        (tmp_path / name).write_text(text)
    assert cli("check", "a.vrp", "a.sol", "--json").json["cost"] == 10
    assert cli("solve", "p", "--method", "bcp", "--end-depot", "any", "--json").json["rules"]["end_depot"] == "any"


def test_a_faulty_method_ends_with_1_and_shows_no_plan(cli, monkeypatch):
    honest_hgsa, honest_milp = hgsa.solve, milp.solve
    monkeypatch.setattr(hgsa, "solve", lambda p, limits: replace(honest_hgsa(p, limits), plan=Plan([[], []])))
    outcome = cli("small_example", "--iterations", 1)
    assert (outcome.code, outcome.out) == (1, "")
    assert "The plan of hgsa fails the check" in outcome.err
    monkeypatch.setattr(hgsa, "solve", honest_hgsa)
    monkeypatch.setattr(milp, "solve", lambda p, limits: replace(honest_milp(p, limits), bound=1000.0))
    outcome = cli("small_example", "--iterations", 1)
    assert outcome.code == 1
    assert "less than the bound" in outcome.err


def test_a_heuristic_that_misses_is_a_finding_and_no_fault(cli):
    outcome = cli("solve", "small_example", "--method", "hgsa-no-annealing", "--iterations", 1)
    assert outcome.code == 0
    assert "its gap is unknown" in outcome.out


def test_no_plan_ends_with_3(cli, tmp_path):
    explained = cli(save_json(tmp_path / "a.json", line_document([[4, 8, 12]])), "--alpha", 0.9)
    assert explained.code == 3
    assert "α ≤ 0.75" in explained.out
    unpackable = cli(save_json(tmp_path / "b.json", line_document([6, 6, 6])), "--json")
    assert (unpackable.code, [run["status"] for run in unpackable.json["runs"]]) == (3, ["infeasible", "unknown"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nowhere.json", "nowhere.json: there is no such file"),
        ("small_example --alpha 1.5", "alpha is 1.5"),
        ("small_example --time-limit nan", "time limit"),
        ("small_example --idle park", "relocate or stay"),
        ("small_example --exact hgsa", "milp or bcp"),
        ("small_example --cooling T9", "T1, T2"),
        ("small_example --solver nosuch", "not installed"),
        ("small_example --cost-factor 3,2,1", "low must not exceed likely"),
        ("small_example --report no/folder/a.html", "does not exist"),
        ("small_example --report a.pdf", ".html"),
        ("solve small_example --method magic", "no method"),
        ("solve small_example --method bcp --cooling T1", "no option cooling"),
        ("solve small_example --workers 0", "workers"),
        ("check small_example nowhere.json", "Cannot read"),
        ("export small_example a.txt", ".lp"),
        ("explain small_example --row 99", "20 to 40"),
        ("explain small_example --without 35", "21 to 34"),
        ("generate --customers 0", "1 or more"),
        ("reproduce 9", "7, 8, 10 and 11"),
        ("compare --out here", "Name the instances"),
        ("compare small_example --methods nofile:f --out here", "needs a file nofile.py"),
    ],
)
def test_bad_usage_ends_with_2_and_names_the_cause(cli, arguments, message, tmp_path):
    outcome = cli(*arguments.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


def test_an_output_never_replaces_an_input(cli, tmp_path):
    (tmp_path / "a.csv").write_text(text := (INSTANCES / "small" / "coordinates.csv").read_text())
    for arguments in (["a.csv", "--report", "a.csv"], ["convert", "a.csv", "./a.csv"]):
        assert "is an input" in cli(*arguments).err
    assert (tmp_path / "a.csv").read_text() == text


@pytest.mark.parametrize(
    ("module", "ours", "arguments", "extra"),
    [
        ("pyvrp", "heuristics.peer", "solve small_example --method pyvrp", "pyvrp"),
        ("pyscipopt", "model.milp.backends.scip", "small_example --solver scip", "scip"),
        ("distributed", "", "compare small_example --scheduler 127.0.0.1:1 --out here", "dask"),
    ],
)
def test_a_missing_extra_is_named_with_its_install_command(cli, monkeypatch, module, ours, arguments, extra):
    monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.delitem(sys.modules, ours, raising=False)
    outcome = cli(*arguments.split())
    assert outcome.code == 2
    assert f'pip install ".[{extra}]"' in outcome.err


def test_convert_and_generate_write_what_the_loader_reads(cli, tmp_path):
    assert cli("convert", "small_example", "a.xlsx").code == cli("convert", "a.xlsx", "a.json").code == 0
    assert verify.solve(tmp_path / "a.json", "bcp").best.cost == pytest.approx(258.4)
    (tmp_path / "p").write_text(CORDEAU.replace("50 12", "0 12"))
    assert len(verify.load(cli("generate", "p", "p", "p").json).periods) == 3


def test_a_mistyped_command_gets_the_nearest_one_unless_a_file_has_that_name(cli, tmp_path):
    outcome = cli("slove", "small_example")
    assert (outcome.code, 'Did you mean "solve"?' in outcome.err) == (2, True)
    (tmp_path / "slove").write_text("{}")
    assert '"solve"' not in cli("slove").err
