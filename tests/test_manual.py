import json
import re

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
    (tmp_path / "relief.csv").write_text(blocks("formats.md", "csv")[0], encoding="utf-8")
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
