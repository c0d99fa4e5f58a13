import base64
import csv
import html
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest

import verify
from tests.support import line_document, save_json
from verify.reports.maps import LAID_OUT, layout_of

NAMES = ["<script>", "=1+1", "[red]", "50%_&", "$x^$|", "\x1b[2J"]
SHOWN = [*NAMES[:-1], r"\x1b[2J"]


@pytest.fixture
def awkward(tmp_path):
    document = line_document([1] * len(NAMES), name=" ".join(NAMES) + " é تهران \\input{x}")
    for customer, name in zip(document["periods"][0]["customers"], NAMES, strict=True):
        customer["id"] = name
    document["vehicles"][0]["id"], document["vehicles"][1]["id"] = "_$a$", "_$b$"
    return save_json(tmp_path / "awkward.json", document)


def test_names_stay_text_in_the_terminal(cli, awkward):
    out = cli("solve", awkward, "--method", "milp").out
    assert all(name in out for name in SHOWN)
    assert "\x1b" not in out


@pytest.mark.parametrize("command", [["solve", "--method", "milp"], ["explain"]], ids=["solve", "explain"])
def test_names_stay_text_in_html_and_its_pictures(cli, awkward, tmp_path, command):
    assert cli(command[0], awkward, *command[1:], "--report", "a.html").code == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.count("<script") == (command[0] == "solve")  # the map's own
    assert all(name in html.unescape(page) for name in SHOWN)
    if command[0] == "solve":
        labels = set(map(html.unescape, re.findall(r'data-(?:name|vehicle)="(.*?)"', page)))
    else:
        picture = ElementTree.fromstring(base64.b64decode(re.search(r"base64,([^\"]+)", page)[1]))
        labels = {"".join(node.itertext()) for node in picture.iter("{http://www.w3.org/2000/svg}text")}
    assert set(SHOWN) <= labels
    assert labels & {"_$a$", "_$b$"}


def test_names_stay_text_in_markdown_and_csv(cli, awkward, tmp_path):
    for name in ("a.md", "a.csv"):
        assert cli("solve", awkward, "--method", "milp", "--report", name).code == 0
    text = (tmp_path / "a.md").read_text(encoding="utf-8")
    assert all(piece in text for piece in ("&lt;script&gt;", r"\[red\]", r"50%\_\&", r"\$x^\$\|"))
    assert (tmp_path / re.search(r"\]\((a_figures/.*?)\)", text)[1]).is_file()
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        stops = [row["id"] for row in csv.DictReader(file)]
    assert (stops[0], stops[-1], len(stops)) == ("D", "D", 8)
    assert "'=1+1" in stops


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_table_compiles_whatever_the_names(cli, awkward, tmp_path):
    cli(
        "compare",
        awkward,
        "--methods",
        "hgsa@initial_temperature=5",
        "--iterations",
        1,
        "--bound-time-limit",
        0,
        "--out",
        ".",
    )
    subprocess.run(
        ["pdflatex", "-interaction=batchmode", "-halt-on-error", "table.tex"], check=True, capture_output=True
    )
    assert r"\textless{}script\textgreater{} =1+1 {[}red{]} 50\%\_\&" in (tmp_path / "table.tex").read_text()


def test_names_stay_text_in_a_notebook(awkward):
    instance = verify.load(awkward)
    for shown in (instance, verify.solve(instance, "milp"), verify.explain(instance, without=28)):
        assert "<script" not in shown._repr_html_()
        assert "&lt;script&gt;" in shown._repr_html_()


def test_a_map_shows_itself_in_a_notebook():
    instance = verify.load("small_example")
    figure = verify.plot_routes(instance, verify.solve(instance, "hgsa", iterations=1).best.plan, period=2)
    assert "Laid out from the costs" in figure._repr_svg_()


def test_a_map_without_coordinates_is_laid_out_from_the_costs_and_says_so(cli, tmp_path):
    document = line_document([1, 1])
    document["periods"] = [
        {
            "customers": [{"id": n, "demand": 1} for n in "ab"],
            "customer_costs": [[None, 5], [5, None]],
            "depot_costs": [[3, 4]],
        }
    ]
    layout = layout_of(verify.load(document), 0)
    sides = [*np.linalg.norm(layout.customers - layout.depots, axis=1), np.linalg.norm(np.subtract(*layout.customers))]
    assert np.divide(sides, sides[2]) == pytest.approx([0.6, 0.8, 1], abs=0.01)
    cli("solve", save_json(tmp_path / "a.json", document), "--method", "milp", "--report", "a.html")
    assert LAID_OUT in (tmp_path / "a.html").read_text(encoding="utf-8")
