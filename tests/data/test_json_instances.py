import json
import re

import pytest

from data.errors import InputError, InputWarning
from data.files.loader import bundled_names, load, parse
from data.files.writers import fingerprint
from tests.support import line_document


def changed(path, value):
    document = parent = line_document()
    for step in path[:-1]:
        parent = parent[step]
    parent[path[-1]] = value
    return json.dumps(document).encode()


CUSTOMER = ("periods", 0, "customers", 1)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ((*CUSTOMER, "demand"), [20, 12, 25], 'period 1: the demand of customer "2" is (20, 12, 25); low must not'),
        ((*CUSTOMER, "demand"), -1, 'the demand of customer "2" is -1; it must not be negative'),
        ((*CUSTOMER, "demand"), float("nan"), "must be finite"),
        ((*CUSTOMER, "demand"), [1, 2], "has 2 values"),
        ((*CUSTOMER, "demand"), True, "must be a number"),
        ((*CUSTOMER, "x"), float("inf"), 'the x of customer "2"'),
        ((*CUSTOMER, "id"), "1", 'customer "1" is a duplicate'),
        ((*CUSTOMER, "demnad"), 1, 'unknown key "demnad". Did you mean "demand"?'),
        ((*CUSTOMER, "time_window"), [0, 9], 'unknown key "time_window"'),
        ((*CUSTOMER, "y"), None, "give x and y"),
        (CUSTOMER, {"id": "2", "demand": 1}, "has no coordinates"),
        (("vehicles", 0, "start"), "E", 'the start of vehicle "V1" is "E", which is no depot'),
        (("vehicles",), [], "there are no vehicles"),
        (("periods", 0, "capacities"), {"V9": 1}, '"V9", which is no vehicle'),
        (("periods", 0, "customer_costs"), [[None, 1, 1], [1, None], [1, 1, None]], "ragged: row 2 has 2 cells"),
        (("periods", 0, "depot_costs"), [[1, -2, 1]], 'from "D" to "2" (row 1, column 2) is -2'),
        (("periods", 0, "depot_costs"), [[1, 1, 1], None], "has 2 rows"),
        (("rules",), {"idle": "park"}, "relocate or stay"),
        (("rules",), {"end_dpot": "any"}, 'Did you mean "end_depot"?'),
        (("format",), "fuzzyvrp-instance/2", "newer than this release"),
        (("format",), "fuzzyvrp-result/1", '"fuzzyvrp-instance/1" is needed'),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(path, value, message):
    with pytest.raises(InputError, match=f"^relief.json.*{re.escape(message)}"):
        parse(changed(path, value), "relief.json")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps(line_document()).encode()[:-30], "cut off"),
        (b"", "empty"),
        (b"[" * 200_000, "nested too deeply"),
        (b'{"name": "a", "name": "b"}', '"name" stands twice'),
        (b'{"name": ' + b"9" * 5000 + b"}", "thousands of digits"),
        (b"\x89PNG\0\0\0\1\2\3", "binary"),
        (b"Dear colleague,", "not recognised"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        parse(content, "relief.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_every_unicode_encoding_gives_the_same_instance(encoding):
    document = line_document(name="بیرجند")
    assert parse(json.dumps(document, ensure_ascii=False).encode(encoding), "a.json").name == "بیرجند"


def test_a_code_page_is_assumed_aloud_and_can_be_named():
    text = json.dumps(line_document(name="Zürich"), ensure_ascii=False)
    with pytest.warns(InputWarning, match="--encoding"):
        assert parse(text.encode("cp1252"), "a.json").name == "Zürich"
    assert parse(text.replace("Zürich", "مشهد").encode("cp1256"), "a.json", "cp1256").name == "مشهد"


def test_letter_case_spaces_and_numeric_ids_change_nothing():
    text = json.dumps(line_document()).replace('"demand"', '"Demand "').replace('"id": "2"', '"id": 2.0')
    assert fingerprint(parse(text.replace('"V1"', '" V1 "').encode(), "a.json")) == fingerprint(load(line_document()))


def test_the_bundled_instances_load_and_a_near_miss_gets_a_hint():
    assert [load(name).name for name in bundled_names()] == [
        "classroom",
        "small_example",
        "small_example_realigned",
        "week-5x25",
    ]
    with pytest.raises(InputError, match='Did you mean "small_example"'):
        load("small-example")
