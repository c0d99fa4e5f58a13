import base64
import hashlib
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyomo.core as pyo
import pytest
from pyomo.contrib.solver.solvers.highs import Highs

import verify
from data.problem import Problem
from data.running.limits import Limits
from data.running.tracker import Tracker
from model.assembly.build import build_model
from model.written.algebra import families
from tests.support import EVERY_RULE, INSTANCES, enumerated_optimum, line_document, tiny_problem
from verify.lesson.bidding import bids
from verify.lesson.bounds import certificate_of, dual_of
from verify.lesson.removal import IMPLIED
from verify.lesson.typeset import formula
from verify.reports.document import Formula, Heading, Paragraph, Table
from verify.reports.html import render_html
from verify.reports.slider import Slider
from verify.running.certifying import certify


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


@pytest.mark.parametrize("label", [str(number) for number in range(21, 35) if str(number) not in IMPLIED])
def test_on_the_classroom_every_family_that_is_not_implied_bites_and_is_named(cli, label):
    shown = text_of(cli("explain", "classroom", "--without", label))
    assert float(re.search(r"The optimum goes from 77 to (\d+)", shown)[1]) < 77
    assert set(re.findall(r"Row \((\d+)\) is broken", shown)) == {label}
    assert "says: Row (21)" not in shown


def test_a_small_lesson_is_the_same_on_a_slow_machine_and_its_slider_holds_each_optimum(cli, monkeypatch):
    monkeypatch.setattr("verify.reports.html.as_svg", lambda draw: "")  # drawing is slow, and other tests do it
    lesson = verify.explain("classroom")
    slider = next(block for block in lesson.blocks if isinstance(block, Slider))
    for alpha, _, cost, status in slider.rows[::5]:
        optimum = verify.solve("classroom", "milp", alpha=float(alpha), subtours="all", strengthen=False).best.cost
        assert (float(cost), status) == (pytest.approx(optimum), "optimal")
    assert len({row[2] for row in slider.rows}) == 3
    ours, forged = next(b.rows for b in lesson.blocks if isinstance(b, Table) and b.header[0] == "Certificate")
    assert (ours[-1], forged[-1]) == ("upheld", "not upheld")
    assert float(forged[2]) <= 77 < float(forged[1])
    page = render_html(lesson)
    handler = re.search(r'oninput="(.*?)"', page)[1]
    assert f"'sha256-{base64.b64encode(hashlib.sha256(handler.encode()).digest()).decode()}'" in page
    monkeypatch.setattr(Tracker, "elapsed", lambda tracker: 1e6)
    assert "[9/9]" in cli("explain", "classroom", "--report", "slow.html").err
    assert Path("slow.html").read_text(encoding="utf-8") == page


def test_the_worked_auction_matches_a_hand_calculation():
    # Row 0 leads by 3 on column 0, and bids it up to 4. Row 1 then still leads by 9 − 5, and outbids it.
    assert list(bids(np.array([[1.0, 4], [1, 9]]), 1)) == [
        (0, 0, 1, 4, 4, None),
        (1, 0, 5, 9, 9, 0),
        (0, 1, 4, 10, 7, None),
    ]


def test_the_prices_give_a_valid_bound_that_the_checker_upholds():
    # Three customers on a line, one vehicle: the only plan is one route of 6, and prices can collect all of it.
    assert dual_of(Problem(verify.load(line_document([1, 1, 1], [10]))), 0).bound == pytest.approx(6, abs=0.03)
    for seed in range(16):
        problem = tiny_problem(seed, *EVERY_RULE[seed % 4])
        duals = {t: dual_of(problem, t) for t, period in enumerate(problem.periods) if period.size}
        bound, optimum = sum(dual.bound for dual in duals.values()), enumerated_optimum(problem) or np.inf
        assert bound <= optimum * (1 + 1e-9)
        ours, forged = (
            certify(problem.instance, problem.settings, certificate_of(problem, duals, factor), Limits()).bound
            for factor in (1, 2)
        )
        assert ours == pytest.approx(bound, rel=1e-6)
        assert forged <= optimum * (1 + 1e-9)


def test_the_lesson_explains_the_richer_models_rows_where_they_are_used(cli):
    document = line_document([1, 1, 1], time_factor=2)
    document["vehicles"][0] |= {"fixed_cost": 1, "unit_cost": 2, "max_duration": 30, "end": "D"}
    document["periods"][0]["customers"][0] |= {"window": [3, 9], "penalty": 50}
    document["periods"][0]["return_costs"] = [[1, None, 3]]
    blocks = verify.explain(document).blocks
    headings = {block.text.split()[0] for block in blocks if isinstance(block, Heading)}
    assert {"(window)", "(penalty)", "(end)", "(return_costs)", "(max_duration)"} <= headings
    formulas = [block for block in blocks if isinstance(block, Formula)]
    assert not [each.text for each in formulas if re.search(r"[a-z]{3,}\[|m\.", each.text)]  # all have a symbol
    assert all(ElementTree.fromstring(f"<math>{piece}</math>").tag == "math" for f in formulas for piece in f.mathml)
