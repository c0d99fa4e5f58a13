"""Every solver under `milp`: its proofs, and what it keeps and leaves behind when it is stopped."""

import importlib.util
import json
import os
import shutil
import signal
import sys
import tempfile
from functools import partial

import pytest

import verify
from data.errors import InputError
from data.generator import random_instance
from data.problem import Problem
from data.running.limits import Limits
from heuristics import hgsa
from model import milp
from model.milp import rounds
from model.milp.backends import program
from model.milp.backends.any_solver import AnySolver
from model.milp.backends.solvers import find_backend
from tests.model.test_exact_methods import far_weightless_cluster, tiny
from tests.support import EVERY_RULE, assert_exact, assert_valid, enumerated_optimum, line_document, lopsided_problem
from verify.running.methods import METHODS
from verify.running.supervisor import Silent, supervise

INSTALLED = {
    "highs": True,
    "scip": importlib.util.find_spec("pyscipopt"),
    "gurobi": importlib.util.find_spec("gurobipy"),
    "cplex": importlib.util.find_spec("cplex"),
    "cbc": shutil.which("cbc"),
    "glpk": shutil.which("glpsol"),
}
HARD_OPTIMUM = 377.9677125  # proved by Gurobi, with the strengthened rows
WEAK_ROWS = {"strengthen": False, "subtours": "mtz"}
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def needs(name):
    return pytest.mark.skipif(not INSTALLED[name], reason=f"needs {name}")


def solvers(*names):
    return pytest.mark.parametrize("solver", [pytest.param(name, marks=needs(name)) for name in names or INSTALLED])


@pytest.fixture(scope="module")
def hard():
    """With weak rows, no solver proves this in seconds."""
    return Problem(random_instance(16, 1, 2, 3, seed=2))


@pytest.fixture
def _leaves_nothing(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    started, popen = [], program.subprocess.Popen
    monkeypatch.setattr(program.subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    yield
    assert list(folder.iterdir()) == []
    assert [process.args for process in started if process.poll() is None] == []


@pytest.fixture
def mock_cbc(tmp_path, monkeypatch, _leaves_nothing):
    """Puts a script in the place of CBC, and solves with it. The run is told to stop once the script calls `wait`."""

    def solve(script):
        ready, path = tmp_path / "ready", tmp_path / "cbc"
        path.write_text(
            f"#!{sys.executable}\nimport signal, time\nfrom pathlib import Path\n"
            "def wait():\n    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])\n"
            f"    Path({str(ready)!r}).touch()\n    signal.sigwait([signal.SIGINT])\n{script}"
        )
        path.chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
        limits = Limits()
        monkeypatch.setattr(limits.stop, "is_set", ready.exists)
        return supervise(METHODS["milp"], far_weightless_cluster(), limits, Silent(), solver="cbc", strengthen=False)

    return solve


@solvers()
def test_each_solver_proves_the_small_example_and_prints_only_json(solver, launch):
    weak = ("--no-strengthen", "--subtours", "flow")
    out, err = launch("solve", "small_example", "--method", "milp", "--solver", solver, *weak, "--json").communicate()
    run = json.loads(out)["runs"][0]
    assert (run["status"], run["cost"], run["bound"]) == ("optimal", pytest.approx(258.4), pytest.approx(258.4))
    assert [line for line in err.splitlines() if not line.startswith("milp, ")] == []


@solvers()
def test_all_of_pyomos_names_for_a_solver_lead_to_one_backend(solver):
    names = [f"appsi_{solver}", f"{solver}_direct", f"{solver}_persistent", f"{solver}_persistent_v2"]
    assert {find_backend(name) for name in names} == {find_backend(solver)}


@solvers("gurobi", "cplex", "cbc", "glpk")
@pytest.mark.usefixtures("_leaves_nothing")
def test_each_solver_equals_enumeration_with_and_without_a_start(solver):
    for seed in range(12):
        problem, optimum = tiny(seed, EVERY_RULE[seed % 4])
        start = hgsa.solve(problem, Limits(iterations=1)).plan if seed % 3 == 2 else None
        assert_exact(problem, milp.solve(problem, Limits(start=start), solver=solver, strengthen=seed < 4), optimum)


@solvers("gurobi", "cplex")
def test_very_dear_arcs_do_not_mislead_a_proof(solver):
    for seed in range(8):
        problem = lopsided_problem(seed, "dear arcs")
        assert_exact(problem, milp.solve(problem, Limits(), solver=solver), enumerated_optimum(problem))


@solvers("gurobi", "cplex")
def test_a_model_too_large_for_the_licence_is_refused_with_the_cause(solver):
    problem = Problem(random_instance(30, 1, 2, 3, seed=1))
    try:
        milp.solve(problem, Limits(iterations=1), solver=solver, strengthen=False)
    except InputError as error:
        assert "size" in str(error)
    else:
        pytest.skip("needs a size-limited licence")


@needs("gurobi")
def test_gurobi_needs_one_tree():
    run = milp.solve(problem := far_weightless_cluster(), Limits(), solver="gurobi", strengthen=False)
    assert_exact(problem, run, 208)
    assert run.stats["rounds"] == 1 <= run.stats["rows_added_in_tree"]


@pytest.mark.usefixtures("_leaves_nothing")
def test_a_solver_without_a_backend_of_its_own_goes_through_pyomo(monkeypatch):
    monkeypatch.setattr(rounds, "find_backend", lambda name: partial(AnySolver, name=name))
    problem, options = Problem(verify.load(line_document())), {"solver": "appsi_highs", **WEAK_ROWS}
    assert_exact(problem, run := milp.solve(problem, Limits(), **options), 10)
    assert run.stats["rounds"] == 1
    problem = Problem(verify.load(line_document([6, 6, 6])))
    assert_exact(problem, milp.solve(problem, Limits(), **options), None)


@solvers("highs", "scip", "gurobi", "cplex")
def test_a_library_passes_on_its_plan_and_bound_while_it_runs(solver, hard):
    def stop_with_both(tracker):
        if tracker.tours and tracker.bound > 1.01 * tracker.stats["lp_bound"]:
            tracker.limits.stop.set()

    run = milp.solve(hard, Limits(on_progress=stop_with_both), solver=solver, **WEAK_ROWS)
    assert (run.status, run.bound_source) == ("feasible", f"branch and bound on {solver}")
    assert run.bound < HARD_OPTIMUM < run.cost + 1e-6
    assert_valid(hard, run)


@posix
@needs("cplex")
def test_ctrl_c_that_cplex_catches_stops_the_whole_job(hard):
    def press_once(tracker):
        if tracker.tours and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    pressed, limits = [], Limits(on_progress=press_once)
    assert milp.solve(hard, limits, solver="cplex", **WEAK_ROWS).status == "feasible"
    assert limits.stop.is_set()


@posix
@solvers("cbc", "glpk")
@pytest.mark.usefixtures("_leaves_nothing")
def test_an_interrupted_program_hands_over_its_plan_and_bound(solver, hard, monkeypatch):
    limits, signs = Limits(), {"cbc": "Integer solution of", "glpk": "Writing MIP solution"}
    popen, prefix = program.subprocess.Popen, ["stdbuf", "-oL"] * (solver == "cbc")  # CBC would hold its log back
    if prefix and not shutil.which("stdbuf"):
        pytest.skip("needs stdbuf")

    def stop_at_a_plan(lines):
        seen = 0
        for line in lines:
            seen += signs[solver] in line
            if seen == (2 if solver == "glpk" else 1):  # GLPK's first file is whole once it starts the second
                limits.stop.set()
            yield line

    def start(command, **options):
        process = popen([*prefix, *command], **options)
        process.stdout = stop_at_a_plan(process.stdout)
        return process

    monkeypatch.setattr(program.subprocess, "Popen", start)
    run = supervise(METHODS["milp"], hard, limits, Silent(), solver=solver, **WEAK_ROWS)
    assert (run.status, run.bound_source) == ("feasible", f"branch and bound on {solver}")
    assert run.bound < HARD_OPTIMUM < run.cost + 1e-6
    assert_valid(hard, run)


@solvers("gurobi", "cplex", "cbc", "glpk")
@pytest.mark.usefixtures("_leaves_nothing")
def test_a_time_limit_keeps_the_start_and_claims_nothing_false(solver, hard):
    start = hgsa.solve(hard, Limits(iterations=1))
    run = supervise(METHODS["milp"], hard, Limits(0.6, start=start.plan), Silent(), solver=solver, **WEAK_ROWS)
    assert (run.bound or 0) < HARD_OPTIMUM + 1e-6
    assert run.cost <= start.cost


@posix
def test_infeasible_from_a_stopped_cbc_is_no_proof(mock_cbc):
    assert mock_cbc("wait()\nPath('answer').write_text('Integer infeasible - objective value 0')").status == "unknown"


@posix
def test_optimal_is_no_proof_if_the_solution_breaks_a_row(mock_cbc):
    run = mock_cbc("Path('answer').write_text('Optimal - objective value 1\\n 0 c0 1 0\\n')")
    assert (run.status, run.bound_source) == ("unknown", "LP relaxation")


@posix
def test_a_program_that_is_slow_to_stop_is_waited_for(mock_cbc, monkeypatch):
    monkeypatch.setattr("verify.running.supervisor._GRACE", 0)
    answer = "Path('answer').write_text('Stopped on ctrl-c')\nprint('Result - User ctrl-c\\nLower bound:   200.000')"
    assert mock_cbc(f"wait()\ntime.sleep(0.3)\n{answer}").bound == pytest.approx(199.999)


@posix
def test_a_program_that_never_stops_is_killed(mock_cbc, monkeypatch):
    monkeypatch.setattr(program, "PATIENCE", 0.2)
    assert mock_cbc(f"wait()\nsignal.sigwait([{int(signal.SIGUSR1)}])").status == "unknown"


@posix
def test_a_program_that_fails_is_named_with_its_last_words(mock_cbc):
    with pytest.raises(InputError, match='"cbc" failed on this model: out of memory'):
        mock_cbc("raise SystemExit('out of memory')")
