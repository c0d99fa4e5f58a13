"""The field's files with windows, fleets and prizes, and its solution files."""

import csv

import pytest

import verify
from data.errors import InputError
from data.files.loader import load, parse
from data.files.readers.plans import load_result
from data.problem import Problem
from data.settings import Settings
from tests.data.samples import SOLOMON, VRPLIB, explicit
from tests.support import INSTANCES, enumerated_optimum, shared_file
from verify.judge.results import audit

FIELD = INSTANCES / "field"
TYPE_6 = "6 1 2 1\n50 10\n1 3 4 2 6 1 1 1 10 20\n2 0 5 0 3 1 1 1 0 90\n3 0 0 0 0 0 0 5 100\n"


def saved(folder, text):
    (path := folder / "file").write_text(text)
    return path


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("mixed_fleet.vrp", 34),
        ("cordeau_short_header.txt", 34),
        ("tour.tsp", 14),
        ("fixed_cost.json", 100),
        ("end_depot.json", 30),
    ],
)
def test_a_file_from_the_field_has_its_right_value(file, optimum):
    assert enumerated_optimum(Problem(load(FIELD / file))) == pytest.approx(optimum)


def test_a_solomon_file_has_windows_and_a_fleet_at_customer_0():
    instance = parse(SOLOMON.encode(), "a")
    assert (instance.name, instance.depots[0].window, len(instance.vehicles)) == ("two", (0, 100), 2)
    assert [(c.id, c.window, c.service) for c in instance.periods[0].customers] == [
        ("1", (0, 10), 2),
        ("2", (20, 30), 2),
    ]


@pytest.mark.parametrize("text", [TYPE_6, TYPE_6[2:]])
def test_cordeau_s_type_6_has_windows(text):
    instance = parse(text.encode(), "a")
    assert [place.window for place in (*instance.periods[0].customers, *instance.depots)] == [
        (10, 20),
        (0, 90),
        (5, 100),
    ]


def test_vrplib_sections_give_windows_prizes_and_a_mixed_fleet():
    sections = (
        "TIME_WINDOW_SECTION\n1 0 99\n2 5 9\n3 0 50\nPRIZE_SECTION\n1 0\n2 7\n3 0\nCAPACITY_SECTION\n1 8\n2 9\n"
        "VEHICLES_FIXED_COST_SECTION\n1 0\n2 30\nVEHICLES_UNIT_DISTANCE_COST_SECTION\n1 2\n2 1\nDEPOT_SECTION"
    )
    text = VRPLIB.replace("DEPOT_SECTION", sections).replace("DISTANCE :", "VEHICLES_MAX_DURATION :")
    problem = Problem(parse(text.encode(), "a"))
    period = problem.periods[0]
    assert (period.earliest.tolist(), period.penalty.tolist()) == ([5, 0], [7, float("inf")])
    assert [*period.capacity, *problem.fixed_cost, *problem.unit_cost] == [8, 9, 0, 30, 2, 1]


def test_a_full_matrix_may_differ_by_direction_at_the_depot():
    cost = Problem(parse(explicit("FULL_MATRIX", "0 1 8\n7 0 9\n6 5 0").encode(), "a")).periods[0].cost
    assert (cost.depots.tolist(), cost.returns.tolist(), cost.customers[1, 0]) == ([[1, 8]], [[7, 6]], 5)


@pytest.mark.parametrize(
    ("file", "text", "cost"),
    [
        ("cordeau.txt", (FIELD / "cordeau.res").read_text(), 34),
        ("cordeau.txt", "34\n1 1 20 9 4(0.0) 1(5.0) 2(10.0) 4(20.0)\n2 1 14 6 3\n", 34),
        ("tour.tsp", "TYPE : TOUR\nTOUR_SECTION\n2\n4\n1\n3\n-1\nEOF\n", 14),
    ],
)
def test_cordeau_s_solutions_and_tsplib_tours_are_checked(file, text, cost, tmp_path):
    check = verify.check(FIELD / file, saved(tmp_path, text))
    assert (check.valid, check.cost) == (True, cost)


def test_a_solution_with_a_vehicle_too_many_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 2: depot 1 has no vehicle 2"):
        verify.check(FIELD / "cordeau.txt", saved(tmp_path, "34\n1 2 20 9 0 1 2 0\n"))


@pytest.mark.parametrize(
    ("stated", "note"),
    [
        (10, "with --round nearest, 10."),
        (10020, "cost, 10.01976484, times 1,000."),
        (0.1002, "cost, 10.01976484, divided by 100."),
        (17, "No --round and no power of ten gives that."),
    ],
)
def test_check_says_how_a_solution_file_states_its_cost(stated, note, tmp_path):
    instance = parse(SOLOMON.encode(), "a")
    result = load_result(saved(tmp_path, f"Route #1: 1 2\nCost {stated}\n"), instance)
    assert audit(instance, result, Settings()).notes[0].endswith(note)


@pytest.mark.parametrize(
    ("folder", "suffix", "rounding"),
    [("solomon", ".txt", "dimacs"), ("windows", ".vrp", "none"), ("fleets", ".vrp", "none")],
)
def test_the_checker_reproduces_every_published_cost(folder, suffix, rounding):
    rows = list(csv.DictReader(shared_file(f"{folder}/best_known.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        sol = shared_file(f"{folder}/{row['instance']}.sol")
        instance = load(sol.with_suffix(suffix), rounding=rounding)
        found = audit(instance, load_result(sol, instance), Settings())
        assert found.valid
        assert found.checks[0][1].cost == pytest.approx(float(row["cost"]), abs=0.0051)
        assert all("That is the plan's cost," in note for note in found.notes)
