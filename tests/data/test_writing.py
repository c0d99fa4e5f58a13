import io
import os

import numpy as np
import openpyxl
import pytest

from data.errors import InputError
from data.files.loader import load, parse
from data.files.output import check_output, write_whole
from data.files.writers import INSTANCE_SUFFIXES, fingerprint, instance_to_dict, render_instance
from data.generator import join_benchmarks, random_instance
from data.instance import RICH_KEYS
from tests.data.samples import CORDEAU, VRPLIB
from tests.support import EVERY_RULE, INSTANCES, line_document, tiny_document


@pytest.mark.parametrize("suffix", INSTANCE_SUFFIXES)
def test_every_key_survives_conversion(suffix):
    for seed in range(24):
        instance = load(tiny_document(seed, *EVERY_RULE[seed % 4]))
        again = parse(render_instance(instance, suffix), "copy")
        assert (again.name, again.rules, again.vehicles) == (instance.name, instance.rules, instance.vehicles)
        for before, after in zip(instance.periods, again.periods, strict=True):
            assert (after.customers, after.capacities) == (before.customers, before.capacities)
            np.testing.assert_array_equal(after.customer_costs, before.customer_costs)
            np.testing.assert_array_equal(after.depot_costs, before.depot_costs)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_every_key_of_the_richer_model_survives_conversion(suffix):
    keys = [{key} for key in sorted(RICH_KEYS)] * 2 + [RICH_KEYS] * 8
    documents = [tiny_document(seed, rich=some) | {"units": {"load": "kg"}} for seed, some in enumerate(keys)]
    for instance in map(load, [*documents, *sorted((INSTANCES / "rich").glob("*.json"))]):
        assert instance_to_dict(parse(render_instance(instance, suffix), "copy")) == instance_to_dict(instance)


def test_names_stay_text_in_spreadsheets():
    document = line_document([1 / 3, 0.1 + 0.2, 1, 1])
    for customer, name in zip(document["periods"][0]["customers"], ["=1+1", "'=quoted", "007", "-5"], strict=True):
        customer["id"] = name
    instance = load(document)
    assert b"customer,'=1+1," in render_instance(instance, ".csv")
    sheet = openpyxl.load_workbook(io.BytesIO(render_instance(instance, ".xlsx"))).active
    assert [cell.data_type for row in sheet.iter_rows() for cell in row if cell.value == "=1+1"] == ["s"]
    for suffix in (".csv", ".xlsx"):
        assert instance_to_dict(parse(render_instance(instance, suffix), "a")) == instance_to_dict(instance)


def test_a_table_says_what_it_cannot_hold():
    document = tiny_document(0)
    document["periods"][0]["customers"][0]["id"] = "D0"
    with pytest.raises(InputError, match="cannot hold.*both a depot and a customer"):
        render_instance(load(document), ".csv")
    with pytest.raises(InputError, match="control character"):
        render_instance(load(line_document(name="bell\x07")), ".xlsx")


def test_a_seed_fixes_a_random_instance():
    one, same, other = (fingerprint(random_instance(9, 2, 2, None, seed)) for seed in (1, 1, 2))
    assert one == same != other


def test_joined_files_follow_section_4_3():
    two_depots = parse(CORDEAU.replace("50 12", "0 12").encode(), "first")
    one_depot = parse(VRPLIB.replace("DISTANCE : 40", "VEHICLES : 1").encode(), "second")
    first, second = parse(render_instance(join_benchmarks([two_depots, one_depot], 0), ".json"), "a").periods
    assert [customer.demand.likely for customer in first.customers] == [6, 5, 7]
    assert first.depot_costs[0, 0, 1] == 5
    spreads = np.diff(first.depot_costs, axis=2)
    assert (first.depot_costs >= 0).all()
    assert 0 < spreads.max() <= 10.01
    np.testing.assert_array_equal(first.customer_costs, first.customer_costs.transpose(1, 0, 2))
    assert np.isnan(second.depot_costs[1]).all()
    assert second.capacities["V2"] is None


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    (path := tmp_path / "report.md").write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space"):
        write_whole(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("report.md", "old")]


def test_an_input_is_not_overwritten_through_a_link(tmp_path):
    (source := tmp_path / "a.csv").write_text("data")
    (tmp_path / "b.csv").symlink_to(source)
    with pytest.raises(InputError, match="is an input"):
        check_output(tmp_path / "b.csv", [source])
