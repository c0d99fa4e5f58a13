"""The program as a process: in users' folders, in pipes, on plain terminals, and under Ctrl-C."""

import json
import os
import signal
import subprocess
import sys
import threading

import pytest

from data.compiling import kernels as compiled
from tests.support import ROOT
from verify.running.supervisor import interruptibly


@pytest.fixture(autouse=True)
def _ctrl_c_is_heard():
    """A test run in the background inherits an ignored SIGINT, and would pass that on."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_the_program_works_beside_a_users_model_and_data(launch, tmp_path):
    for name in ("model.py", "data/__init__.py", "heuristics.py", "typer.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("raise SystemExit('the wrong module')")
    assert "258.4 is the proved optimum" in launch("small_example").communicate()[0]
    quick = ("--methods", "hgsa", "--iterations", 1, "--seeds", 1, "--bound-time-limit", 0)
    assert "1 of 1" in launch("compare", "small_example", *quick, "--out", "out").communicate()[0]
    command, environment = [sys.executable, "-c", "import verify; verify.load"], os.environ | {"PYTHONPATH": str(ROOT)}
    program = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "Rename that" in program.stderr


def test_a_terminal_without_utf8_gets_plain_ascii(launch):
    out, err = launch("small_example", "--iterations", 1, PYTHONIOENCODING="ascii").communicate()
    assert (out.isascii(), "\x1b" in out, err) == (True, False, "")
    assert "alpha = 0.7" in out
    assert "D1 -> 4" in out
    assert "Traceback" not in "".join(launch("sweep", "--help", PYTHONIOENCODING="ascii").communicate())


def test_a_closed_pipe_is_no_error_and_costs_no_file(launch, tmp_path):
    process = launch("small_example", "--iterations", 1, "--report", "stops.csv")
    process.stdout.close()
    assert process.stderr.read() == "Wrote stops.csv.\n"
    assert process.wait() == 0
    assert (tmp_path / "stops.csv").exists()


@pytest.mark.parametrize("method", ["hgsa-plus", "bcp"])
def test_ctrl_c_keeps_the_best_plan(launch, method):
    assert launch("generate", "--customers", 150, "--out", "a.json").wait() == 0
    process = launch("solve", "a.json", "--method", method, "--time-limit", 3000, "--json")
    assert any("cost" in line for line in process.stderr)  # waits for the first line of progress
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate()[0])
    assert (process.returncode, result["runs"][0]["status"]) == (0, "feasible")
    assert "Ctrl-C" in result["notes"][0]


def test_ctrl_c_reaches_work_that_has_nothing_to_keep():
    watched = threading.Event()

    class Stop(threading.Event):
        def is_set(self):
            watched.set()
            return super().is_set()

    def work():
        watched.wait()
        signal.raise_signal(signal.SIGINT)
        return stop.wait()

    stop = Stop()
    with pytest.raises(KeyboardInterrupt):
        interruptibly(work, stop)
    assert stop.is_set()


def test_the_compiled_cache_moves_on_from_a_folder_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").write_text("")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "below"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    assert compiled._cache_root.__wrapped__() == tmp_path / "cache" / "fuzzyvrp"


@pytest.mark.parametrize("name", ["kernels.py", "by_reference.py"])
def test_a_change_to_how_kernels_are_compiled_starts_a_new_cache(name, tmp_path, monkeypatch):
    for each in ("kernels.py", "by_reference.py"):
        (tmp_path / each).write_text("one")
    monkeypatch.setattr(compiled, "__file__", str(tmp_path / "kernels.py"))
    before = compiled._cache_folder.__wrapped__(tmp_path / "kernels")
    (tmp_path / name).write_text("two")
    assert compiled._cache_folder.__wrapped__(tmp_path / "kernels") != before


def test_a_change_to_any_source_beside_a_kernel_starts_a_new_cache(tmp_path):
    (tmp_path / "callee.py").write_text("one")
    before = compiled._cache_folder.__wrapped__(tmp_path)
    (tmp_path / "callee.py").write_text("two")
    assert compiled._cache_folder.__wrapped__(tmp_path) != before
