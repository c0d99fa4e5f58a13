import json
import re

import pytest

from data.errors import InputError
from data.files import size_limits
from data.files.loader import load, parse
from data.files.tables import lists
from tests.data.books import PLANNER, save_folder, save_workbook

HEAD = "kind,id,period,x,y,likely\ndepot,D,,0,0,\nvehicle,V,,,,100\n"


def table(periods, customers):
    return HEAD + "".join(f"customer,{i},{t + 1},1,2,3\n" for t in range(periods) for i in range(customers))


def document(periods, customers, **keys):
    period = {"customers": [{"id": i, "x": 1, "y": 2, "demand": 3} for i in range(customers)]} | keys
    places = {"depots": [{"id": "D", "x": 0, "y": 0}], "vehicles": [{"id": "V", "capacity": 100}]}
    return json.dumps(places | {"periods": [period] * periods})


@pytest.mark.parametrize("form", [table, document])
@pytest.mark.parametrize(("periods", "customers"), [(1, 5000), (366, 2)])
def test_real_sizes_are_read(form, periods, customers):
    instance = parse(form(periods, customers).encode(), "a")
    assert [len(period.customers) for period in instance.periods] == [customers] * periods


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(1001, 1), "1,000 periods"),
        (table(1, 10_001), "10,000 customers in one period"),
        (table(1, 1) + "vehicle,W,,,,5\n" * 10_000, "10,000 vehicles"),
        (document(1001, 1), "1,000 periods"),
        (document(1, 10_001), "10,000 customers in one period"),
    ],
    ids=lambda value: value[:30],
)
def test_an_instance_past_a_limit_is_refused_by_name(text, cause):
    with pytest.raises(InputError, match=f"more than {cause}"):
        parse(text.encode(), "a")


def test_a_dict_is_held_to_the_same_limits():
    assert len(load(json.loads(document(1, 5000))).periods[0].customers) == 5000
    assert len(load(json.loads(document(366, 1))).periods) == 366
    with pytest.raises(InputError, match="more than 1,000 periods"):
        load(json.loads(document(1001, 0)))


def test_a_long_table_is_counted_before_its_rows_are_read(monkeypatch):
    monkeypatch.setattr(lists, "_LONG", 0)
    assert len(parse(table(1000, 1).encode(), "a").periods) == 1000
    with pytest.raises(InputError, match="1,000 periods"):
        parse(table(1001, 1).replace("depot", "no such kind").encode(), "a")


def test_matrix_cells_are_counted_before_the_json_is_parsed(monkeypatch):
    monkeypatch.setitem(size_limits.MOST, "cost matrix cells", 50)
    assert parse(document(2, 5, customer_costs=[[1] * 5] * 5).encode(), "a").periods[1].customer_costs.size == 100
    with pytest.raises(InputError, match="50 cost matrix cells"):
        parse(document(3, 5, customer_costs=[[1] * 5] * 5).encode()[:-1], "a")


@pytest.mark.filterwarnings("ignore::data.errors.InputWarning")
@pytest.mark.parametrize("save", [save_folder, save_workbook])
@pytest.mark.parametrize(
    ("what", "size"),
    [
        ("tables", 4),
        ("depots", 2),
        ("vehicles", 3),
        ("periods", 2),
        ("customers in one period", 4),
        ("customers in all", 7),
        ("cost matrix cells", 81),
    ],
)
def test_a_planners_tables_are_held_to_each_limit(save, what, size, tmp_path, monkeypatch):
    path = save(tmp_path / "a", PLANNER)
    monkeypatch.setitem(size_limits.MOST, what, size)
    assert len(load(path).periods) == 2
    monkeypatch.setitem(size_limits.MOST, what, size - 1 if size < 81 else 63)
    with pytest.raises(InputError, match="more than"):
        load(path)


@pytest.mark.parametrize(
    ("title", "text", "cause"),
    [
        ("Trucks", "Type,Count,Capacity\nVan,1e12,5\n", "10,000 vehicles"),
        ("Orders", "Village,Day,Demand\nAlder,1-999,5\nBirch,1000,5\nElm,1001,5\n", "1,000 periods"),
    ],
)
@pytest.mark.filterwarnings("ignore::data.errors.InputWarning")
def test_one_cell_cannot_stand_for_more_than_the_limit(title, text, cause, tmp_path):
    with pytest.raises(InputError, match=f"more than {cause}"):
        load(save_folder(tmp_path, PLANNER | {title: text}))


@pytest.mark.filterwarnings("ignore::data.errors.InputWarning")
def test_matrices_are_counted_before_they_are_read_and_all_together(tmp_path, monkeypatch):
    monkeypatch.setitem(size_limits.MOST, "cost matrix cells", 100)
    with pytest.raises(InputError, match="more than 100 cost matrix cells"):
        load(save_folder(tmp_path / "a", PLANNER | {"Distances Wed": PLANNER["Distances"]}))
    monkeypatch.setitem(size_limits.MOST, "cost matrix cells", 50)
    with pytest.raises(InputError, match="more than 50 cost matrix cells"):  # and not a screenful of bad cells
        load(save_folder(tmp_path / "b", PLANNER | {"Distances": re.sub(r"\d+", "?", PLANNER["Distances"])}))
