import re
import shutil
import subprocess

import pytest

from data.running.result import Run
from verify.compare.paper_table import paper_table
from verify.compare.records import DONE, Entry, Record
from verify.compare.summary import Case


def case_of(name, bound, **costs):
    records = {method: [Record({}, DONE, Run(method, "feasible", c)) for c in own] for method, own in costs.items()}
    return Case(Entry(name, "", None, None, {}), Record({}, DONE, Run("bcp", "unknown", bound=bound)), records)


def test_the_best_is_bold_a_proved_optimum_is_starred_and_the_last_row_holds_the_means():
    cases = [case_of("p1", 100, a=[100, 110], b=[102, 104]), case_of("p2", 200, a=[250, None], b=[220, 220])]
    lines = paper_table(cases, ["a", "b"], "").replace(r"\midrule ", "").replace(r"\rlap{$^{\ast}$}", "*").splitlines()
    short = [re.sub(r"\\textbf\{(.*?)\}", r"<\1>", line) for line in lines if re.match("p1|p2|Mean", line)]
    assert short == [
        r"p1 & 100.00* & <100.00>* & 105.00 & 5.00 & 102.00 & <103.00> & 3.00 \\",
        r"p2 & 200.00 & 250.00 & 250.00\rlap{$^{\dagger}$} & 25.00 & <220.00> & <220.00> & 10.00 \\",
        r"Mean & 150.00 & 175.00 & 177.50 & 15.00 & <161.00> & <161.50> & 6.50 \\",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("preamble", ["", r"\usepackage{booktabs,graphicx}"])
def test_a_large_table_goes_into_a_paper_by_input(tmp_path, preamble):
    cases = [case_of(f"p{n}", n, **{method: [n, 2 * n] for method in "abcd"}) for n in range(100, 150)]
    (tmp_path / "table.tex").write_text(paper_table(cases, "abcd", "Results."))
    body = r"\input{table}\input{table}\typeout{goes on}"
    (tmp_path / "paper.tex").write_text(rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    log = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    assert "goes on" in log
    assert "too large" not in log
