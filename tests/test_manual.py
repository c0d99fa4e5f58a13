import json
import re
import shlex
import shutil
import subprocess

import pytest

import verify
from data.files.writers import fingerprint
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_examples_of_the_formats_are_one_instance_and_its_optimal_plan(tmp_path):
    document, result = map(json.loads, blocks("formats.md", "json"))
    (tmp_path / "relief.csv").write_text(blocks("tables.md", "csv")[0], encoding="utf-8")
    assert fingerprint(verify.load(tmp_path / "relief.csv")) == fingerprint(verify.load(document))
    stated = pytest.approx(result["runs"][0]["cost"], abs=0.005)
    assert verify.check(document, result).cost == stated
    assert verify.solve(document, "milp").best.cost == stated


def test_the_examples_of_the_api_run(capsys):
    exec("".join(blocks("api.md", "python")), {})
    exact, heuristic, strict, constrained = capsys.readouterr().out.splitlines()
    assert float(exact.split()[2]) == float(heuristic.split()[2]) == pytest.approx(258.4)
    assert strict.startswith("False ['Row (24)")
    assert float(constrained) > 258.5


@pytest.mark.skipif(not shutil.which("sh"), reason="the walk's commands need a POSIX shell")
def test_the_planners_walk_runs_and_prints_what_it_shows(cli, tmp_path):
    shutil.copytree(ROOT / "docs" / "relief", tmp_path / "docs" / "relief")
    for commands, shown in zip(blocks("planning.md", "sh"), blocks("planning.md", "text"), strict=True):
        *preparations, command = commands.splitlines()
        subprocess.run(["sh", "-ec", "\n".join(preparations)], check=True)
        outcome = cli(*shlex.split(command.removeprefix("fuzzyvrp ")))
        assert (outcome.code, "Warning" in outcome.err) == (0, False)
        for line in shown.splitlines():
            assert line in " ".join(f"{outcome.err} {outcome.out}".split())
    assert (
        verify.load_result("tuesday.xlsx", instance := verify.load("relief")).runs[0].plan.periods[0]
        == (verify.load_result("plan.xlsx", instance).runs[0].plan.periods[0])
    )
