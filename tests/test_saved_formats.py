"""The files in tests/saved were written in format 1. Never rewrite them: every later release must open them."""

import csv
import shutil

import pytest

import verify
from data.files.writers import fingerprint
from tests.support import INSTANCES, ROOT

SAVED = ROOT / "tests" / "saved"


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_saved_instance_opens_whole(suffix):
    instance = verify.load(SAVED / f"instance-1.{suffix}")
    assert (instance.name, instance.rules.idle, instance.rounded, instance.geographic) == ("relief", "stay", True, True)
    assert [period.name for period in instance.periods] == ["Monday", None, None]
    assert instance.periods[0].capacities == {"Van": None}
    assert instance.vehicles[0].max_duration == 900
    assert tuple(instance.periods[0].customers[0].demand) == (1, 2, 3, 4)
    assert fingerprint(instance) == fingerprint(verify.load(SAVED / "instance-1.json"))


def test_a_saved_result_opens_whole():
    result = verify.load_result(SAVED / "result-1.json")
    assert [(run.method, run.status) for run in result.runs] == [("milp", "optimal"), ("hgsa", "feasible")]
    assert result.runs[0].trace[-1].bound == pytest.approx(258.4)
    assert verify.check("small_example", result).cost == pytest.approx(258.4)


def test_a_saved_certificate_proves_what_it_did():
    assert verify.certified_bound("small_example", SAVED / "certificate-1.json") == pytest.approx(258.4, rel=1e-6)
    instance, with_a_tree = INSTANCES / "rich" / "vehicle_costs.json", SAVED / "certificate-1-tree.json.gz"
    assert verify.certified_bound(instance, with_a_tree, alpha=0.6) == pytest.approx(658.9748, rel=1e-6)
    instance, on_customers = SAVED / "instance-1-short-fleet.json", SAVED / "certificate-1-customers.json"
    assert verify.certified_bound(instance, on_customers) == pytest.approx(333, rel=1e-6)


@pytest.mark.parametrize("plan", ["stops-1.xlsx", "stops-1.csv", "result-1-planned.json"])
def test_a_saved_template_and_its_plans_open(plan):
    """The plan keeps period 1, and was made with --round nearest, which a CSV does not record."""
    instance = SAVED / "tables-1.xlsx"
    check = verify.check(verify.load(instance, rounding="nearest") if plan.endswith("csv") else instance, SAVED / plan)
    assert (check.valid, check.cost, len(check.routes)) == (True, 127, 2)


def test_a_saved_experiment_gives_its_reports_again(cli, tmp_path):
    shutil.copytree(SAVED / "experiment-1", tmp_path / "old")
    assert cli("compare", "--out", "old").code == 0
    with (tmp_path / "old" / "runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [(row["method"], row["seed"]) for row in rows] == [("hgsa", "0"), ("hgsa", "1")]
    assert float(rows[0]["proved_optimum"]) == pytest.approx(258.4)
