import re
from xml.etree import ElementTree

import pyomo.core as pyo
import pytest
from pyomo.contrib.solver.solvers.highs import Highs

import verify
from model.assembly.build import build_model
from model.written.algebra import families
from tests.support import INSTANCES, line_document, tiny_problem
from verify.lesson.removal import IMPLIED
from verify.lesson.typeset import formula
from verify.reports.document import Paragraph


def text_of(outcome):
    return " ".join(outcome.out.split())


def test_one_family_is_shown_with_the_instances_numbers(cli):
    shown = text_of(cli("explain", "small_example", "--row", 24))
    assert "Σ(d, i) q^R[i,t] y[d,i,k,t] + Σ(i, j ≠ i) q^R[j,t] x[i,j,k,t] ≤ Q^L[k,t] for all k, t" in shown
    assert "It has 6 rows" in shown
    assert "12.6 y[1,1,1,1]" in shown  # (6, 11, 15) at level 0.6
    assert "≤ 103" in shown  # (100, 105, 110) at level 0.6


def test_the_lesson_has_every_family_and_needs_no_network(cli, tmp_path):
    assert cli("explain", "small_example", "--report", "lesson.html").code == 0
    page = (tmp_path / "lesson.html").read_text(encoding="utf-8")
    assert re.findall(r"<h3>\((\d+)\)", page) == [str(number) for number in range(20, 41)]
    assert "of the 720 possible rows" in page  # 3 vehicles × 2 periods × (2⁷ − 8)
    assert not re.search(r"(src|href)=\"(?!data:|#)", page)


@pytest.mark.parametrize("subtours", ["mtz", "flow"])
def test_every_rule_typesets_as_well_formed_mathml(subtours):
    models = [build_model(tiny_problem(seed, "start", "stay"), subtours) for seed in range(12)]
    found = {family.name: family for m in models for family in families(m)}
    assert {"duration_fits", "no_missing_leg", "unavailable_stays_idle", "starts_where_given"} <= set(found)
    for family in found.values():
        assert all(ElementTree.fromstring(f"<math>{piece}</math>").tag == "math" for piece in formula(family).mathml)
        assert "m." not in formula(family).text


def test_a_removed_family_shows_its_plan_and_what_the_checker_says(cli):
    shown = text_of(cli("explain", INSTANCES / "small" / "fixed_starts.json", "--without", 34))
    assert "The optimum goes from 458.294 to" in shown
    assert "The checker says: Row (34), period 2" in shown


@pytest.mark.parametrize(
    ("label", "finding"), [(25, "imply (25) on every instance"), (27, "imply (27)"), (24, "merely does not bind")]
)
def test_an_implied_family_is_told_from_one_that_does_not_bind(label, finding):
    blocks = verify.explain(line_document([1, 1, 1]), without=label).blocks
    assert finding in " ".join(block.text for block in blocks if isinstance(block, Paragraph))


def can_be_broken(label):
    """Whether some row of a family can be broken while all other families hold."""
    document = line_document([[1, 4, 9], [2, 3, 4], 6], [[9, 10, 30], 10, 20])
    document["depots"].append({"id": "E", "x": 9, "y": 0})
    m = verify.build_model(document | {"periods": document["periods"] * 2}, subtours="all")
    family = m.component(next(family.name for family in families(m) if family.label == label))
    family.deactivate()
    m.total_cost.deactivate()
    for row in family.values():
        for excess in (row.body - row.ub, *([row.lb - row.body] if row.equality else [])):
            m.del_component("excess")
            m.excess = pyo.Objective(expr=excess, sense=pyo.maximize)
            if Highs().solve(m).incumbent_objective > 1e-6:
                return True
    return False


@pytest.mark.parametrize("label", [str(number) for number in range(21, 35)])
def test_exactly_the_families_called_implied_cannot_be_broken(label):
    assert can_be_broken(label) == (label not in IMPLIED)
