"""`generate` with each kind of the richer model."""

import pytest

import fuzzyvrp
from data.enrichment import KINDS, _hidden_plan
from data.errors import InputError
from data.files.loader import parse
from data.files.writers import fingerprint, render_instance
from data.problem import Problem
from data.settings import Settings
from tests.data.samples import SOLOMON
from verify.judge.plans import check_plan


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("windows", {"window", "time_factor"}),
        ("vehicle-costs", {"fixed_cost", "unit_cost"}),
        ("optional", {"penalty"}),
        ("end-depots", {"end"}),
        ("one-way", {"return_costs"}),
        ("time-matrices", {"customer_times", "depot_times", "return_times"}),
    ],
)
def test_a_kind_adds_its_keys_and_keeps_places_and_demands(kind, keys):
    plain, rich = (fuzzyvrp.generate(customers=12, seed=4, kinds=kinds) for kinds in ((), kind))
    assert rich.rich_keys == keys
    assert fingerprint(parse(render_instance(rich, ".json"), "a")) == fingerprint(rich)
    before, after = ([(c.point, c.demand) for c in each.periods[-1].customers] for each in (plain, rich))
    assert before == after


@pytest.mark.parametrize("kinds", ["all", ["windows", "durations"], ["one-way", "durations"]], ids=str)
@pytest.mark.parametrize(("customers", "vehicles"), [(1, 1), (3, 7), (30, 1), (40, None)])
def test_there_is_a_plan_at_any_alpha_under_the_strictest_rules(kinds, customers, vehicles):
    for seed, alpha in enumerate((1.0, 0.8, 0.5)):
        rules = {"end_depot": "start", "idle": "stay"}
        instance = fuzzyvrp.generate(customers=customers, vehicles=vehicles, kinds=kinds, seed=seed, **rules)
        plan = Problem(instance).plan([[tour for tour, _ in _hidden_plan(instance, p)] for p in instance.periods])
        assert check_plan(instance, plan, Settings(alpha)).violations == ()


def test_the_command_lists_every_kind_and_refuses_another(cli):
    assert cli("generate", "--customers", 3, "--kind", "optional", "--kind", "durations").json["vehicles"][0][
        "max_duration"
    ]
    refused = cli("generate", "--kind", "pickups")
    assert refused.code == 2
    assert all(kind in refused.err and kind in cli("generate", "--help").out for kind in KINDS)


def test_files_with_windows_are_not_joined_without_them():
    with pytest.raises(InputError, match="two uses window"):
        fuzzyvrp.generate([parse(SOLOMON.encode(), "a")])
