import pytest

import verify
from data.errors import InputError
from data.files.loader import load, parse
from data.instance import Rules
from data.problem import Problem
from tests.data.samples import CORDEAU, SOL, SOLOMON, VRPLIB, explicit
from tests.support import shared_file


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_cordeau_file_has_its_classical_meaning(ending):
    instance = parse(CORDEAU.replace("\n", ending).encode(), "anything.vrp")
    assert instance.rules == Rules("start", "stay")
    assert [(v.capacity.likely, v.start, v.max_duration) for v in instance.vehicles] == [
        (10, "D1", None),
        (12, "D2", 50),
    ]
    assert [(c.id, c.demand.likely, c.service) for c in instance.periods[0].customers] == [
        ("1", 6, 2),
        ("2", 5, 0),
        ("3", 7, 1),
    ]
    assert Problem(instance).periods[0].cost.depots[:, 2].tolist() == pytest.approx([416**0.5, 4])


def test_vrplib_distances_are_rounded_unless_told_otherwise(tmp_path):
    (path := tmp_path / "any.txt").write_bytes(VRPLIB.replace("\n", "\r\n").encode())
    (sol := tmp_path / "any.sol").write_text(SOL)
    instance = load(path)
    assert (instance.vehicles[0].max_duration, instance.periods[0].customers[0].service) == (40, 2)
    assert verify.check(instance, sol).cost == 5 + 4 + 1
    assert verify.check(load(path, rounding="none"), sol).cost == pytest.approx(5 + 13**0.5 + 2**0.5)


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("FULL_MATRIX", "0 7 8\n7 0 9\n8 9 0"),
        ("LOWER_ROW", "7 8\n9"),
        ("UPPER_ROW", "7 8 9"),
        ("LOWER_DIAG_ROW", "0 7 0 8 9 0"),
        ("UPPER_DIAG_ROW", "0 7 8 0 9 0"),
    ],
)
def test_every_matrix_layout_gives_the_same_costs(layout, values):
    cost = Problem(parse(explicit(layout, values).encode(), "a")).periods[0].cost
    assert (cost.depots.tolist(), cost.customers[0, 1], cost.customers[1, 0]) == ([[7, 8]], 9, 9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            VRPLIB.replace("DEPOT_SECTION", "TIME_WINDOW_SECTION\n1 0 9\nDEPOT_SECTION"),
            "TIME_WINDOW_SECTION has 1 of 3",
        ),
        (VRPLIB.replace("CVRP", "VRPTW"), "no TIME_WINDOW_SECTION"),
        (VRPLIB.replace("CVRP", "PDPTW"), "pickups"),
        ("2 20 1\n0 4 5 0 0 99 0 0 0\n1 4 6 -3 0 99 9 2 0\n2 4 7 3 0 99 9 0 1\n", "Li and Lim.*pickups"),
        (VRPLIB.replace("CVRP", "SDVRP"), "split deliveries"),
        (VRPLIB.replace("DEPOT_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\nDEPOT_SECTION"), "several trips"),
        (SOLOMON.replace("20 30", "40 30"), "line 12.*must not close before it opens"),
        (SOLOMON[:-4], "line 12.*cut off"),
        (VRPLIB.replace("DISTANCE", "DISTANSE"), "perhaps DISTANCE"),
        (VRPLIB.replace("EUC_2D", "GEO"), "GEO"),
        (VRPLIB[: VRPLIB.index("3 5")], "cut off"),
        (VRPLIB.replace("2 4\n", "2 -4\n"), "line 14.*negative"),
        (VRPLIB.replace(": 3", ": 999999999"), "limit"),
        (explicit("LOWER_ROW", "7 8"), "ragged or cut off"),
        (CORDEAU.replace("2 1 3 2", "6 1 3 2"), "earliest and the latest time"),
        (CORDEAU.replace("2 1 3 2", "1 1 3 2"), "periodic"),
        (CORDEAU[:-16], "cut off"),
        (CORDEAU.replace("2 0 5 0 5", "2 0 nan 0 5"), "line 5"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_what_is_broken_or_not_modelled_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        parse(text.encode(), "a")


def test_the_checker_reproduces_every_published_solution():
    solutions = sorted(shared_file("vrplib").glob("*.sol"))
    assert solutions
    for sol in solutions:
        instance = load(sol.with_suffix(".vrp"), rounding="none" if sol.stem == "CMT6" else None)
        check = verify.check(instance, sol)
        assert check.valid
        assert check.cost == pytest.approx(float(sol.read_text().split()[-1]), abs=0.005)
