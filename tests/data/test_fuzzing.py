"""Whatever is done to a file, reading it ends in a result or in an InputError that names the file."""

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
        (SAVED / "instance-1.xlsx").read_bytes(),
        CORDEAU.encode(),
        VRPLIB.encode(),
        explicit("LOWER_ROW", "7 8 9").encode(),
    ],
    ids=["matrices", "json", "csv", "cost rows", "xlsx", "cordeau", "vrplib", "explicit"],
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


@pytest.mark.parametrize("content", [(SAVED / "result-1.json").read_bytes(), SOL.encode()], ids=["result", "sol"])
def test_plan_readers(content, tmp_path):
    instance = load("small_example") if content.startswith(b"{") else parse(VRPLIB.encode(), "a")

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
