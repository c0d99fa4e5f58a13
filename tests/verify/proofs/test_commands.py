"""Certificates as users meet them."""

import gzip
import json
import math
import shutil
import threading

import pytest

import fuzzyvrp
from data.running.limits import Limits
from data.running.result import Run
from data.settings import Settings
from tests.support import INSTANCES, ROOT, known_optima
from verify.judge.bounds import judge_bounds
from verify.judge.proofs import certificate as reader
from verify.running.certifying import certify

SAVED = ROOT / "tests" / "saved"
SOLVE = ("solve", "small_example", "--method", "bcp", "--report", "result.json")
CHECK = ("check", "small_example", "result.json")


def edit(path, change):
    change(document := json.loads(path.read_text(encoding="utf-8")))
    path.write_text(json.dumps(document), encoding="utf-8")


@pytest.fixture
def saved(tmp_path):
    shutil.copy(SAVED / "result-1.json", tmp_path / "result.json")
    return shutil.copy(SAVED / "certificate-1.json", tmp_path / "proof.json")


@pytest.mark.parametrize("name", ["proof.json", "proof.json.gz"])
def test_solve_writes_a_certificate_that_check_confirms(cli, tmp_path, name):
    solved = cli(*SOLVE, "--certificate", name)
    assert (solved.code, "certified" in solved.out) == (0, False)
    assert ((tmp_path / name).read_bytes()[:2] == b"\x1f\x8b") == name.endswith(".gz")
    checked = cli(*CHECK, "--certificate", name, "--json")
    assert (checked.code, checked.json["certified_bound"]) == (0, pytest.approx(258.4, rel=1e-6))
    assert "certified optimal" in cli(*CHECK, "--certificate", name).out


def test_the_main_job_and_the_api_write_one_too(cli, tmp_path):
    assert cli("small_example", "--certificate", "a.json", "--json").json["runs"][0]["method"] == "bcp"
    fuzzyvrp.solve("small_example", "bcp", certificate=tmp_path / "b.json")
    for name in ("a.json", "b.json"):
        assert fuzzyvrp.certified_bound("small_example", tmp_path / name) == pytest.approx(258.4, rel=1e-6)


def test_infeasibility_is_certified_although_its_cause_is_simple(cli):
    (row,) = (row for row in known_optima() if row.cost is None)
    posed = (INSTANCES / row.file, "--alpha", row.settings.alpha)
    assert cli("solve", *posed, "--method", "bcp", "--report", "result.json", "--certificate", "proof.json").code == 3
    checked = cli("check", posed[0], "result.json", "--certificate", "proof.json", "--json")
    assert (checked.code, checked.json["certified_bound"], checked.json["certified_infeasible"]) == (0, None, True)
    assert "taken on trust" in cli("check", posed[0], "result.json").err


def test_without_a_certificate_check_says_that_it_has_not_judged_the_bound(cli, saved):
    checked = cli(*CHECK, "--json")
    assert (checked.code, checked.json["certified_bound"]) == (0, None)
    assert "Only the plans were judged, and not the bound" in cli(*CHECK).out
    assert "certified" not in cli(*CHECK).out


@pytest.mark.parametrize("claim", [{"status": "optimal"}, {"bound": 270.0}, {"status": "infeasible", "plan": None}])
def test_a_claim_that_was_typed_in_is_not_supported(cli, tmp_path, saved, claim):
    dear = fuzzyvrp.solve("small_example", "hgsa-no-annealing", iterations=1).to_dict()
    assert dear["runs"][0]["cost"] > 270
    dear["runs"][0] |= claim
    (tmp_path / "result.json").write_text(json.dumps(dear), encoding="utf-8")
    checked = cli(*CHECK, "--certificate", saved, "--json")
    assert (checked.code, checked.json["certified_bound"]) == (1, pytest.approx(258.4, rel=1e-6))
    assert "does not support" in checked.json["faults"][0]


def test_a_certificate_without_its_steps_supports_nothing(cli, saved):
    edit(saved, lambda file: [node["steps"].clear() for node in file["nodes"]])
    checked = cli(*CHECK, "--certificate", saved, "--json")
    assert (checked.code, checked.json["certified_bound"]) == (1, 0)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut off"),
        (lambda text: gzip.compress(text)[:-20], "cut off or damaged"),
        (lambda text: b"[" * 100_000, "no certificate"),
        (lambda text: b'{"nodes": ' * 10_000, "no certificate"),
        (lambda text: b"[" * 100_001, "more than 100,000 lists"),
        (lambda text: b"", "no certificate"),
        (lambda text: text.replace(b"certificate/1", b"certificate/2"), "format"),
        (lambda text: text.replace(b'"alpha":0.7', b'"alpha":0.5'), 'for alpha = "0.5", not "0.7"'),
        (lambda text: text.replace(b'"teams":[', b'"teams":[0,'), "teams"),
        (lambda text: text.replace(b'"prizes":[[', b'"prizes":[[NaN,'), "prizes"),
        (lambda text: gzip.compress(b" " * 2_000_000 + text), "more than 1,000,000 bytes"),
        (lambda text: text.replace(b'"nodes":[', b'"nodes":[' + b"{}," * 100_000), "more than 100,000 objects"),
        (lambda text: text.replace(b'"teams":[', b'"teams":[' + b"-1," * 100_000), '"teams.0"'),
    ],
)
def test_a_damaged_certificate_is_refused(cli, saved, monkeypatch, damage, message):
    monkeypatch.setattr(reader, "MOST", {"bytes": 10**6, "lists": 10**5, "objects and keys": 10**5})
    saved.write_bytes(damage(saved.read_bytes()))
    refused = cli(*CHECK, "--certificate", saved)
    assert (refused.code, refused.out) == (2, "")
    assert message in refused.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", "small_example", "--certificate", "p.json"), "Only bcp"),
        (("small_example", "--exact", "milp", "--certificate", "p.json"), "Only bcp"),
        ((*SOLVE, "--certificate", "p.json", "--allow-unserved"), "all plans"),
        ((*SOLVE, "--certificate", "result.json"), "both"),
        ((*SOLVE, "--certificate", "no/p.json"), "does not exist"),
        ((*CHECK, "--certificate", "p.json"), "cannot be read"),
        (("check", "small_example"), "Name the PLAN"),
        (("check", SAVED / "experiment-1"), "compare --certify"),
    ],
)
def test_a_wrong_use_is_refused(cli, saved, arguments, message):
    refused = cli(*arguments)
    assert refused.code == 2
    assert message in refused.err


def test_a_check_that_is_stopped_claims_only_what_it_has_shown(saved):
    limits = Limits(stop=threading.Event())
    limits.stop.set()
    found = certify(fuzzyvrp.load("small_example"), Settings(), saved, limits)
    assert found.stopped
    assert found.bound < 258
    assert "stopped" in str(found)
    (fault,), _ = judge_bounds([Run("bcp", "optimal", 258.4, 258.4)], found)
    assert "not confirmed when it was stopped" in fault


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SAVED / "experiment-1-certified", tmp_path / "moved")


def test_a_folder_is_confirmed_on_its_own(cli, tmp_path):
    (row,) = (row for row in known_optima() if row.cost is None)
    options = ("--alpha", row.settings.alpha, "--methods", "hgsa,bcp", "--seeds", 1, "--iterations", 50)
    assert cli("compare", "small_example", INSTANCES / row.file, *options, "--certify", "--out", "a").code == 0
    assert "Certified optimum" in (tmp_path / "a" / "report.md").read_text(encoding="utf-8")
    checked = cli("check", (tmp_path / "a").rename(tmp_path / "b"), "--json")
    example, infeasible = checked.json["instances"]
    assert (checked.code, example["plans"], infeasible["certified_infeasible"]) == (0, 3, True)
    assert example["certified_bound"] == pytest.approx(example["best_cost"], rel=1e-6)


def test_a_saved_folder_is_confirmed(cli, folder):
    checked = cli("check", folder)
    assert checked.code == 0
    assert "Every cost and gap in the report is confirmed." in checked.out


def replace_in(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def edit_runs(folder, change):
    for path in (folder / "runs").iterdir():
        edit(path, lambda record: change(record["run"]))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda folder: replace_in(folder / "report.md", "258.4", "248.4"), "report.md does not show"),
        (lambda folder: replace_in(folder / "report.html", "258.4", "248.4"), "report.html does not show"),
        (lambda folder: replace_in(folder / "table.tex", "258.4", "248.4"), "table.tex does not show"),
        (lambda folder: replace_in(folder / "runs.csv", "258.", "248."), "runs.csv does not show"),
        (lambda folder: edit_runs(folder, lambda run: run.update(cost=300)), "is said to cost 300"),
        (lambda folder: edit_runs(folder, lambda run: run.update(plan=None)), "a cost and no plan"),
        (lambda folder: edit_runs(folder, lambda run: run.update(bound=259)), "does not support"),
        (lambda folder: [path.unlink() for path in folder.glob("[rt]*.*")], "no report to confirm"),
        (lambda folder: shutil.rmtree(folder / "certificates"), "cannot be read"),
        (lambda folder: replace_in(next((folder / "instances").iterdir()), "115", "116"), "is not the instance"),
    ],
)
def test_an_altered_folder_is_found_out(cli, folder, damage, message):
    damage(folder)
    checked = cli("check", folder, "--json")
    assert checked.code == 1
    assert any(message in fault for fault in checked.json["faults"])


def test_the_time_limit_of_a_check_is_validated(saved):
    with pytest.raises(fuzzyvrp.InputError, match="time limit"):
        fuzzyvrp.certified_bound("small_example", saved, time_limit=-math.inf)
