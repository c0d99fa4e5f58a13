"""No altered certificate proves more than the optimum, which comes from dynamic programming."""

import copy
import json
import math
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from data.errors import InputError
from data.files.loader import load
from data.problem import Problem
from data.running.limits import Limits
from model import bcp
from tests.differential.cases import Draw, nasty_problem
from tests.differential.reference import Reference
from tests.differential.trials import BARE
from tests.support import INSTANCES, ROOT
from tests.verify.proofs.support import certified

WAYS = [BARE, replace(BARE, cuts=True), replace(BARE, cuts=True, narrowing=True, listing_paths=40)]


def proofs(seeds):
    """Of instances whose optimum is above 0. They are cut short, so that their trees are small and can prove more."""
    for seed in seeds:
        if optimum := Reference(problem := nasty_problem(seed)).cost:
            run = bcp.solve(problem, Limits(iterations=25, certify=True), WAYS[seed % len(WAYS)])
            yield seed, problem, optimum, run.certificate


def places(value):
    """Each list or dict within, with each of its keys."""
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


def altered(part, rng, times):
    """Numbers are changed, and entries of lists are dropped or doubled."""
    for _ in range(times):
        if found := [(holder, key) for holder, key in places(part) if not isinstance(holder[key], str | dict | None)]:
            holder, key = found[rng.integers(len(found))]
            if isinstance(value := holder[key], list):
                holder[key] = [value[1:], value[:-1], value + value[:1]][rng.integers(3)]
            elif isinstance(value, bool):
                holder[key] = not value
            elif isinstance(value, int):
                holder[key] = max(0, value + int(rng.choice([-1, 1])))
            else:
                holder[key] = value * float(rng.choice([0, 0.5, 1, 1.1, 2, 1e9])) + float(rng.choice([0, 1, 5]))


def proved_by(problem, certificate):
    try:
        return certified(problem, certificate)
    except InputError:
        return 0.0


FORGERIES = {
    "multipliers": lambda file: [step for node in file["nodes"] for step in node["steps"]],
    "cuts": lambda file: [file["cuts"], file["memories"]],
    "branches": lambda file: [file["teams"], *(node.get("branch") for node in file["nodes"])],
}


@pytest.mark.parametrize("part", FORGERIES)
def test_altered_parts_never_prove_more_than_the_optimum(part):
    rng, strong = np.random.default_rng(0), 0
    for _, problem, optimum, certificate in proofs(range(40)):
        for claim in (optimum * 1.001, optimum * 1.1, optimum + 1, None):
            forged = copy.deepcopy(certificate) | {"bound": claim, "grain": rng.choice([0, 1, optimum / 2])}
            altered(FORGERIES[part](forged), rng, rng.integers(1, 4))
            bound = proved_by(problem, forged)
            assert bound <= optimum
            strong += bound > 0.8 * optimum
    assert strong > 15


def test_narrowing_and_enumerating_everywhere_proves_no_more():
    exact = 0
    for _, problem, optimum, certificate in proofs(range(40, 70)):
        every = list(range(len(problem.periods)))
        for step in FORGERIES["multipliers"](certificate):
            step |= {"narrow": every, "enumerate": every}
        bound = proved_by(problem, certificate | {"bound": optimum * 1.01})
        assert bound <= optimum
        exact += bound > 0.999 * optimum
    assert exact > 5


@pytest.mark.filterwarnings("ignore")
def test_a_certificate_proves_no_more_than_the_optimum_of_an_altered_instance():
    rng, cheaper = np.random.default_rng(1), 0
    for seed, problem, optimum, certificate in proofs(range(70, 130)):
        document = Draw(seed).document()
        for vehicle in document["vehicles"]:
            for key in {"start", "end", "max_duration", "fixed_cost"} & set(vehicle) if rng.random() < 0.5 else ():
                del vehicle[key]
            vehicle["capacity"] = (np.array(vehicle["capacity"]) * rng.choice([1, 1.5])).tolist()
        for row in (row for period in document["periods"] for row in period["customer_costs"]):
            row[rng.integers(len(row))] = 0
        other = Problem(load(document), problem.settings)
        lower = Reference(other).cost
        assert proved_by(other, certificate) <= lower
        cheaper += lower < optimum
    assert cheaper > 10


FALSE_PROOF = """
import json, sys
from data.files.loader import load
from data.problem import Problem
from data.running.limits import Limits
from model import bcp
ways = [bcp.Techniques(**own) for own in ({}, {"neighbours": 1}, {"proximal_from": 0}, {"width": 1})]
print(json.dumps([bcp.solve(Problem(load(sys.argv[1])), Limits(certify=True), way).certificate for way in ways]))
"""


def test_the_checker_refuses_the_proof_of_a_pricing_that_skips_durations_of_zero(tmp_path):
    """The fault is put into a copy of the source, which is then compiled. Whether it bites depends on the tuning."""
    shutil.copytree(ROOT / "model", tmp_path / "model")
    file = tmp_path / "model" / "bcp" / "pricing" / "labels.py"
    sound = "if graph.timed and not is_no_later("
    source = file.read_text(encoding="utf-8")
    assert sound in source
    faulty = "if graph.timed and store.clocks[label].duration > 0 and not is_no_later("
    file.write_text(source.replace(sound, faulty), encoding="utf-8")
    instance = INSTANCES / "field" / "zero_costs.json"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    command = [sys.executable, "-P", "-c", FALSE_PROOF, instance]
    certificates = json.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)
    assert max(certificate["bound"] or math.inf for certificate in certificates) > 2
    assert max(certified(Problem(load(instance)), certificate) for certificate in certificates) <= 2
