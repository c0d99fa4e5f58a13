"""A solver that is a separate program: started in a temporary folder, stopped at the limits, and cleared away."""

import contextlib
import os
import signal
import subprocess
import tempfile
import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from data.fuzzy import Floats
from data.running.tracker import Tracker
from data.running.winding_down import waited_for
from model.milp.backends.backend import Listener, Outcome, failure, failures_of
from model.milp.backends.highs import Highs
from model.milp.columns import Row
from model.milp.separation import Separator

PATIENCE = 5.0  # seconds for a program to hand over its plan once it is told to stop
_REMINDERS = 7


class Program(ABC):
    name: str
    keeps_time = True  # it ends at its own time limit, and so is interrupted only for Ctrl-C

    def __init__(self, separator: Separator, tracker: Tracker) -> None:
        self.separator, self.columns, self.tracker = separator, separator.columns, tracker
        self.rows: list[Row] = []

    @abstractmethod
    def prepare(self, folder: Path, start: dict[int, float] | None) -> list[str]:
        """Write the program's input, and return its command."""

    @abstractmethod
    def read(self, folder: Path, log: str) -> Outcome | None:
        """What the program says that it found, or None if it left no answer."""

    def add_rows(self, rows: Sequence[Row]) -> None:
        self.rows += rows

    def write_mps(self, path: Path) -> Highs:
        """The columns are c0, c1 and so on. Returns the HiGHS model that wrote them."""
        writer = Highs(self.separator, self.tracker)
        writer.add_rows(self.rows)
        writer.write(path)
        return writer

    def solve(self, start: dict[int, float] | None, listener: Listener) -> Outcome:
        with waited_for(), failures_of(self.name, OSError):
            if self.tracker.expired():
                return Outcome(finished=False)
            with tempfile.TemporaryDirectory(prefix="fuzzyvrp-") as folder:
                log = _run(self.prepare(Path(folder), start), folder, self.tracker, self.keeps_time)
                stated = self.read(Path(folder), log)
            if stated is None and not self.tracker.expired():
                raise failure(self.name, (log.strip() or "it gave no answer").splitlines()[-1])
            outcome = self._believed(stated or Outcome(finished=False))
            listener.on_end(outcome)  # now, since the supervisor may not wait any longer
            return outcome

    def _believed(self, stated: Outcome) -> Outcome:
        finished, bound, values = stated
        if stated.infeasible:  # CBC says this too when it is stopped in its preprocessing
            return Outcome(finished=not self.tracker.expired())
        if values is not None and not self._is_solution(values):
            return Outcome(False, None if finished else self._precise(bound))
        return Outcome(finished and self._precise(bound) is not None, self._precise(bound), values)

    def _is_solution(self, values: Floats) -> bool:
        """A program that is stopped may write down whatever point it was at."""
        if np.abs(values - values.round())[self.columns.integer].max(initial=0) > 1e-4:
            return False
        for row in self.rows:
            terms = values[np.asarray(row.columns, dtype=int)] * row.coefficients
            slack = 1e-4 * (1 + np.abs(terms).sum())
            if not row.lower - slack <= terms.sum() <= row.upper + slack:
                return False
        return True

    def _precise(self, bound: float | None) -> float | None:
        """GLPK's tolerance grows with the dearest arc. Beside one of 1e12, it calls almost any plan optimal."""
        return None if bound is None or 0 < 1e4 * bound < self.columns.cost.max() else bound


def _run(command: list[str], folder: str, tracker: Tracker, keeps_time: bool) -> str:
    """Return what the program printed. In a session of its own it hears Ctrl-C only from us, so we know when it did."""
    printed: list[str] = []
    with subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | {"TMPDIR": folder},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        start_new_session=True,
    ) as process:
        reader = threading.Thread(target=printed.extend, args=(process.stdout,), daemon=True)
        reader.start()
        try:
            while reader.is_alive() and not tracker.expired():
                reader.join(0.02)
            for _ in range(_REMINDERS):  # CBC misses an interrupt that comes before its search
                if reader.is_alive() and os.name == "posix" and (tracker.limits.stop.is_set() or not keeps_time):
                    _signal_group(process.pid, signal.SIGINT)
                reader.join(PATIENCE / _REMINDERS)
        finally:
            if os.name == "posix":
                _signal_group(process.pid, signal.SIGKILL)
            process.kill()
            reader.join(PATIENCE)
    return "".join(printed)


def _signal_group(leader: int, number: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):  # it has just ended
        os.killpg(leader, number)
