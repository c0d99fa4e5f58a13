import ast
from functools import partial

import numpy as np
import pytest

import fuzzyvrp
import verify
from data.files.writers import fingerprint
from tests.support import ROOT, line_document
from verify.public import HOMES


def test_both_names_give_the_same_api_and_type_checkers_see_all_of_it():
    assert set(fuzzyvrp.__all__) - set(verify.__all__) == {"compare", "sweep"}
    assert all(getattr(fuzzyvrp, name) is getattr(verify, name) for name in verify.__all__)
    for package in (fuzzyvrp, verify):
        stub = ast.parse((ROOT / package.__name__ / "__init__.pyi").read_text(encoding="utf-8")).body
        shown = {name.name: node.module for node in stub if isinstance(node, ast.ImportFrom) for name in node.names}
        assert shown == (HOMES if package is fuzzyvrp else dict.fromkeys(verify.__all__, "fuzzyvrp"))
        assert ast.literal_eval(stub[-1].value) == package.__all__


def test_compare_takes_functions_and_instances_that_exist_only_in_memory(tmp_path, monkeypatch, capfd):
    pytest.importorskip("pandas")
    monkeypatch.chdir(tmp_path)

    def mine(problem, limits, order):
        limits.report([[fuzzyvrp.Tour(0, 0, 0, (0, 2)), fuzzyvrp.Tour(1, 0, 0, (1,))]])
        return [[fuzzyvrp.Tour(0, 0, 0, order)]]

    methods = [partial(mine, order=(0, 1, 2)), partial(mine, order=(0,))]
    found = fuzzyvrp.compare(line_document([1, 1, 1]), methods, seeds=1, seed=np.int64(4), bound_time_limit=0)
    frame = found.to_frame()
    assert frame.method.tolist() == ["mine@order=(0, 1, 2)", "mine@order=(0,)"]
    assert (frame.outcome.tolist(), frame.cost[0], frame.seed[0]) == (["done", "invalid"], 6, 4)
    assert frame.first_plan_seconds[0] < frame.seconds[0]
    assert 'customer "' in str(found)
    assert (list(tmp_path.iterdir()), capfd.readouterr()) == ([], ("", ""))


def test_python_and_the_command_share_a_folder(cli, tmp_path):
    options = {"seeds": 1, "iterations": 1, "time_limit": 60, "bound_time_limit": 0}
    found = fuzzyvrp.compare("small_example", "hgsa", out=tmp_path / "out", **options)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    assert "of which 1 are saved" in cli("compare", "small_example", "--methods", "hgsa", "--out", "out", *flags).err
    assert fuzzyvrp.compare(out="out").rows() == found.rows()
    assert found.to_latex() == (tmp_path / "out" / "table.tex").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fuzzyvrp.compare(), "Name the instances"),
        (lambda: fuzzyvrp.compare("small_example", seeds=0), "number of seeds"),
        (lambda: fuzzyvrp.compare("small_example", [lambda p, _: 1, lambda p, _: 2]), "Two methods are called"),
        (lambda: fuzzyvrp.sweep("small_example", step=0), "The step is 0"),
        (lambda: fuzzyvrp.generate(customers=2.5), "whole number"),
        (lambda: fuzzyvrp.to_frame(3), "not int"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(fuzzyvrp.InputError, match=message):
        call()


def test_a_sweep_turns_into_a_frame():
    pytest.importorskip("pandas")
    # Together the two weigh (8, 8, 12), which fits 10 up to α = 0.75. Apart they cost 2 + 4.
    frame = fuzzyvrp.sweep(line_document([[4, 4, 6]] * 2, [10, 10]), "milp", samples=10).to_frame()
    over_alpha = frame[frame.varied == "alpha"]
    assert over_alpha[["holds_to", "cost"]].to_numpy().ravel() == pytest.approx([0.75, 4, 1, 6])
    assert len(frame) == 2 + 4 * 4


def test_generate_and_convert_do_what_their_commands_do(cli, tmp_path):
    pytest.importorskip("pandas")
    made = fuzzyvrp.generate(customers=np.int64(4), periods=2, seed=3)
    cli("generate", "--customers", 4, "--periods", 2, "--seed", 3, "--out", "a.json")
    fuzzyvrp.convert("a.json", "a.csv")
    assert fingerprint(fuzzyvrp.load("a.csv")) == fingerprint(made)
    with pytest.raises(fuzzyvrp.InputError, match="it is an input"):
        fuzzyvrp.convert("a.json", "a.json")
    assert fuzzyvrp.to_frame(made).demand_high.tolist() == [c.demand.high for p in made.periods for c in p.customers]
    assert fuzzyvrp.to_frame(fuzzyvrp.solve(line_document(), "milp")).cost.tolist() == [10]
