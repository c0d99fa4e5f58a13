"""Whatever is done to a file, reading it ends in a result or in an InputError that names the file."""

import datetime
import io
import json
import random
import re
import zipfile

import pytest

from data.errors import InputError
from data.files.loader import load, parse
from data.files.readers.plans import load_result
from data.files.writers import render_instance
from data.problem import Problem
from data.settings import Settings
from tests.data.books import PLANNER, rows_of, save_folder, save_workbook
from tests.data.samples import CORDEAU, SOL, VRPLIB, explicit
from tests.support import ROOT, tiny_document
from verify.compare.inputs import best_known_costs
from verify.judge.plans import check_plan

SAVED = ROOT / "tests" / "saved"
ODD = [
    "",
    "-1",
    "0",
    "1e999",
    "nan",
    "null",
    "true",
    "[]",
    "{}",
    '"',
    "\0",
    "۳",
    "²",
    "9" * 400,
    "1,5",
    "none",
    "\n",
    "=A1",
]
RICH_ROWS = b"""kind,id,to,x,y,likely,earliest,latest,penalty,fixed_cost,unit_cost,end
setting,speed,,,,40,,,,,,
depot,D,,0,0,,8:00,18:00,,,,
vehicle,V,,,,9,,,,5,2,D
customer,a,,3,4,1,540,600,50,,,
time,D,a,,,7,,,,,,
return_cost,a,D,,,0,,,,,,
"""
ROUNDS = 1200
pytestmark = pytest.mark.filterwarnings("ignore::data.errors.InputWarning")


def mutated(content, rng):
    pieces = re.split(rb"([\s,:<>\[\]{}]+)", content)
    for _ in range(rng.choice((1, 1, 2, 4))):
        at, kind = rng.randrange(len(pieces)), rng.random()
        if kind < 0.5:
            pieces[at & ~1] = rng.choice(ODD).encode()
        elif kind < 0.8:
            pieces[at & ~1] = rng.choice(pieces[::2])
        elif kind < 0.95:
            pieces[at] = rng.choice((b"", rng.randbytes(2), pieces[at] * 2))
        else:
            pieces = pieces[: at + 1]
    return b"".join(pieces)


def mutated_workbook(content, rng):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(changed, "w") as target:
        victim = rng.choice([*source.namelist(), *["xl/worksheets/sheet1.xml"] * 9])
        for name in source.namelist():
            target.writestr(name, mutated(source.read(name), rng) if name == victim else source.read(name))
    return changed.getvalue()


def tally(read, samples):
    """How many were read, and how many refused."""
    refusals = []
    for sample in samples:
        try:
            read(sample)
        except InputError as error:
            refusals.append(str(error))
    assert all("sample" in message for message in refusals)
    return len(samples) - len(refusals), len(refusals)


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(tiny_document(4)).encode(),
        (SAVED / "instance-1.json").read_bytes(),
        (SAVED / "instance-1.csv").read_bytes(),
        render_instance(load(tiny_document(4)), ".csv"),
        RICH_ROWS,
        (SAVED / "instance-1.xlsx").read_bytes(),
        CORDEAU.encode(),
        VRPLIB.encode(),
        explicit("LOWER_ROW", "7 8 9").encode(),
    ],
    ids=["matrices", "json", "csv", "cost rows", "rich rows", "xlsx", "cordeau", "vrplib", "explicit"],
)
def test_instance_readers(content):
    def read(sample):
        for period in Problem(parse(sample, "sample")).periods:
            assert (period.cost.depots >= 0).all()
            assert (period.cost.customers >= 0).all()

    rng, is_workbook = random.Random(1), content.startswith(b"PK")
    samples = [
        (mutated_workbook if is_workbook else mutated)(content, rng) for _ in range(ROUNDS // (1 + 4 * is_workbook))
    ]
    assert min(tally(read, samples)) > 0


TIMED = {
    "Depots": "Depot,GPS,Opening hours\nHub,52.5 13.4,8:00-18:00\n",
    "Vans": "Type,Count,Capacity (t),Days,Fixed cost,Shift (h),Speed\nVan,2,1.5,Mon-Wed,20,8,40\n",
    "Stores": "Store,Lat,Lon,Opens,Closes\nA,52.4,13.1,9:00,2 pm\nB,52.6,13.3,,\n",
    "Orders": "Store,Mon,Tue,Penalty\n,kg,kg,\nA,5,7,90\nB,,3,\n",
    "Times": "min,Hub,A,B\nHub,0\nA,20,0\nB,0:15,x,0\n",
    "Roads": 'From,To,Day,Distance (km)\nHub,A,all,21\nA,B,"Mon, Tue",none\n',
}


def assert_sound(instance):
    for period in Problem(instance).periods:
        for arcs in (period.cost.depots, period.cost.returns, period.cost.customers, period.time.depots):
            assert (arcs >= 0).all()


@pytest.mark.parametrize("tables", [PLANNER, TIMED], ids=["planner", "timed"])
def test_the_readers_of_a_folder(tables, tmp_path):
    def read(sample):
        assert_sound(load(save_folder(tmp_path / "sample", sample)))

    rng = random.Random(4)
    victims = rng.choices(list(tables), k=ROUNDS // 4)
    assert min(tally(read, [tables | {title: mutated(tables[title].encode(), rng)} for title in victims])) > 0


def test_the_readers_of_a_workbook_of_several_sheets(tmp_path):
    def changed(tables):
        rows = {title: rows_of(text) for title, text in tables.items()}
        row = rng.choice(rows[rng.choice(list(rows))])
        row[rng.randrange(len(row))] = rng.choice([*(odd for odd in ODD if odd != "\0"), *cells])
        return rows

    rng, cells = random.Random(5), [True, 1e300, datetime.time(9), datetime.datetime(2026, 1, 2), datetime.timedelta(2)]
    samples = [changed(tables) for tables in (PLANNER, TIMED) for _ in range(ROUNDS // 30)]
    assert min(tally(lambda sample: assert_sound(load(save_workbook(tmp_path / "sample", sample))), samples)) > 0


STOPS = (
    b"period,vehicle,stop,kind,id,so_far\n1,V1,0,depot,D1,0\n1,V1,1,customer,4,9\n1,V1,2,depot,D2,20\n2,,,left out,6,\n"
)


@pytest.mark.parametrize(
    "content", [(SAVED / "result-1.json").read_bytes(), SOL.encode(), STOPS], ids=["result", "sol", "stops"]
)
def test_plan_readers(content, tmp_path):
    instance = parse(VRPLIB.encode(), "a") if content == SOL.encode() else load("small_example")

    def read(sample):
        (tmp_path / "sample").write_bytes(sample)
        for run in load_result(tmp_path / "sample", instance).runs:
            if run.plan:
                check_plan(instance, run.plan, Settings())

    rng = random.Random(2)
    assert min(tally(read, [mutated(content, rng) for _ in range(ROUNDS)])) > 0


def test_the_reader_of_best_known_costs(tmp_path):
    def read(sample):
        (tmp_path / "sample").write_bytes(sample)
        best_known_costs(tmp_path / "sample", [], Settings())

    rng = random.Random(3)
    assert min(tally(read, [mutated(b"instance,alpha,cost\np01,0.7,576.87\n", rng) for _ in range(ROUNDS)])) > 0
