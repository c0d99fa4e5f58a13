import ast
import graphlib
import subprocess
import sys

import pytest

import fuzzyvrp
from tests.support import ROOT

MAY_IMPORT = {"data": set(), "model": {"data"}, "heuristics": {"data"}, "verify": {"data", "model", "heuristics"}}


def nodes_of(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def imports_of(path):
    for node in nodes_of(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import, which this test cannot follow"
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_packages_import_only_what_the_design_allows(package):
    used = {name.split(".")[0] for path in (ROOT / package).rglob("*.py") for name in imports_of(path)}
    assert used & set(MAY_IMPORT) == MAY_IMPORT[package] | {package}


def test_no_files_import_each_other_in_a_circle():
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for package in MAY_IMPORT
        for path in (ROOT / package).rglob("*.py")
    }
    graph = {}
    for name, path in files.items():
        used = set(imports_of(path))
        # `from package import file` needs the file, and nothing that the package's __init__ defines.
        needed = {each for each in used if any(o.rpartition(".")[0] == each and o not in files for o in used)}
        graph[name] = {each for each in used & set(files) if each in needed or files[each].name != "__init__.py"}
    assert graph["verify.running.jobs"] >= {"data.problem", "verify.running.methods"}
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError, which names the circle


def test_the_judge_shares_no_code_with_the_methods_or_the_reports():
    used = {name for path in (ROOT / "verify" / "judge").rglob("*.py") for name in imports_of(path)}
    assert "data.instance" in used
    assert not [name for name in used if name.startswith(("model", "heuristics", "data.problem", "verify.reports"))]


@pytest.mark.parametrize("package", ["data", "model", "heuristics"])
def test_only_verify_prints(package):
    paths = list((ROOT / package).rglob("*.py"))
    assert paths
    assert not [path for path in paths for node in nodes_of(path) if isinstance(node, ast.Name) and node.id == "print"]


def test_the_checker_does_not_use_the_crisp_problem():
    assert "data.problem" not in set(imports_of(ROOT / "verify" / "judge" / "plans.py"))


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "pyomo", "numba"}),
        (["check", "small_example", "tests/saved/result-1.json"], {"pyomo", "numba", "highspy", "matplotlib", "scipy"}),
        (["small_example"], {"numba", "matplotlib"}),
    ],
)
def test_heavy_libraries_are_imported_only_when_needed(arguments, unwanted):
    script = f"import sys; from verify.cli.app import execute; assert execute({arguments}) == 0; print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert not unwanted & set(printed.stdout.splitlines()[-1].split())


def test_the_public_api_is_what_the_manual_lists():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in fuzzyvrp.__all__ if f"`{name}" not in manual] == []
    assert all(getattr(fuzzyvrp, name).__name__ == name for name in fuzzyvrp.__all__)
