import re
import shutil
import subprocess

import highspy
import pytest

import verify
from data.errors import InputError
from data.generator import random_instance
from tests.support import EVERY_RULE, enumerated_optimum, line_document, tiny_problem

needs_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="needs GLPK's glpsol")


def by_glpsol(mod):
    output = mod.with_suffix(".out")
    subprocess.run(["glpsol", "-m", mod, "-d", mod.with_suffix(".dat"), "-o", output], check=True, capture_output=True)
    report = output.read_text()
    return float(re.search(r"total_cost = (\S+)", report)[1]) if "INTEGER OPTIMAL" in report else None


def by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("suffix", ["lp", "mps", pytest.param("mod", marks=needs_glpk)])
def test_other_programs_reach_the_optimum_from_the_file(suffix, tmp_path):
    path, *_ = verify.export("small_example", tmp_path / f"small.{suffix}")
    assert (by_glpsol if suffix == "mod" else by_highs)(path) == pytest.approx(258.4)
    assert "starts_where_it_ended" in path.read_text()


@needs_glpk
@pytest.mark.parametrize(("suffix", "flag"), [("lp", "--lp"), ("mps", "--freemps")])
def test_glpsol_reads_the_file_too(suffix, flag, tmp_path):
    path, *_ = verify.export(line_document(), tmp_path / f"line.{suffix}")
    subprocess.run(["glpsol", flag, path, "-o", tmp_path / "out"], check=True, capture_output=True)
    assert "total_cost = 10 (MINimum)" in (tmp_path / "out").read_text()


@needs_glpk
@pytest.mark.parametrize("subtours", ["flow", "mtz", "all"])
def test_the_ampl_model_honours_every_key(subtours, tmp_path):
    for seed in range(24):
        problem = tiny_problem(seed, *EVERY_RULE[seed // 2 % 4], most_customers=3)
        verify.export(problem.instance, tmp_path / "tiny.mod", subtours=subtours, **vars(problem.settings))
        assert by_glpsol(tmp_path / "tiny.mod") == pytest.approx(enumerated_optimum(problem))


@pytest.mark.parametrize("suffix", ["lp", "mps", pytest.param("mod", marks=needs_glpk)])
def test_a_name_cannot_become_part_of_the_model(suffix, tmp_path):
    document = line_document(name="x\nend;\nENDATA\n*\\")
    document["periods"][0]["customers"][0]["id"] = 'a"\nend\nparam mu := 9;'
    path, *_ = verify.export(document, tmp_path / f"line.{suffix}")
    assert (by_glpsol if suffix == "mod" else by_highs)(path) == pytest.approx(10)


def test_a_model_that_is_too_large_is_refused_before_it_is_built():
    with pytest.raises(InputError, match="Use the method bcp"):
        verify.solve(random_instance(1000, 5, 3, None, seed=0), "milp")
    with pytest.raises(InputError, match="Use --subtours lazy"):
        verify.solve("week-5x25", "milp", subtours="all")
