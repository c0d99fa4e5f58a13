"""What Windows needs, as far as any system can show it."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from data.errors import InputError
from data.files.output import check_output, make_folder
from tests.support import ROOT, line_document, save_json


def deny(monkeypatch, denied_mode):
    """Make opening a file in this mode fail as it does on Windows. Returns the attempts."""
    attempts, usual = [], Path.open

    def opened(path, mode="r", *others, **options):
        if mode != denied_mode:
            return usual(path, mode, *others, **options)
        attempts.append(path)
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "open", opened)
    return attempts


@pytest.mark.parametrize("check", [make_folder, lambda folder: check_output(folder / "plan.csv")])
def test_a_folder_that_denies_writing_is_tried_once(check, tmp_path, monkeypatch):
    attempts = deny(monkeypatch, "xb")
    with pytest.raises(InputError, match="Permission denied"):
        check(tmp_path)
    assert len(attempts) == 1


def test_a_target_that_another_program_holds_is_refused_before_the_solve(cli, tmp_path, monkeypatch):
    (tmp_path / "plan.csv").write_text("old")
    deny(monkeypatch, "r+b")
    outcome = cli("solve", "small_example", "--method", "hgsa", "--report", "plan.csv")
    assert (outcome.code, outcome.out, (tmp_path / "plan.csv").read_text()) == (2, "", "old")
    assert "open in another program" in outcome.err


def test_wildcards_are_filled_in_without_a_shell(cli, tmp_path):
    for name in ("a1", "a2", "b1", "[b]1"):
        save_json(tmp_path / f"{name}.json", line_document(name=name))
    options = ("--methods", "hgsa", "--seeds", 1, "--iterations", 1, "--bound-time-limit", 0, "--out", "runs")
    assert cli("compare", "a*.json", "[b]1.json", *options).code == 0
    table = (tmp_path / "runs" / "runs.csv").read_text(encoding="utf-8-sig")
    assert {line.split(",")[0] for line in table.splitlines()[1:]} == {"a1", "a2", "[b]1"}
    assert "z*.json: there is no such file" in cli("compare", "z*.json", *options).err


def test_a_busy_child_ends_when_the_pipe_from_its_parent_closes():
    busy = "lambda task, ready: (ready(), time.sleep(1e6))"
    start = f"import time; from verify.compare import child; child._attempt = {busy}; child.serve()"
    child = subprocess.Popen([sys.executable, "-c", start], cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    with child:
        try:
            child.stdin.write(pickle.dumps("a task"))
            child.stdin.flush()
            assert pickle.load(child.stdout) == "ready"
            child.stdin.close()
            assert child.wait(60) == 1
        finally:
            child.kill()
