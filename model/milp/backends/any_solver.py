"""Any other installed Pyomo solver as a backend.

Pyomo cannot stop a solver, and takes over the process's output while one runs. So it gets a process of its own.
"""

import json
import pickle
import sys
import time
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from data.errors import InputError, quote
from data.running.tracker import Tracker
from model.milp.backends.backend import Outcome
from model.milp.backends.program import Program
from model.milp.separation import Separator


def check_installed(name: str) -> None:
    with LoggingIntercept(module="pyomo"):
        if name in pyo.SolverFactory and pyo.SolverFactory(name).available(exception_flag=False):
            return
    raise InputError(f"The solver {quote(name)} is not installed, or Pyomo does not know it. The default is highs.")


class AnySolver(Program):
    def __init__(self, separator: Separator, tracker: Tracker, name: str) -> None:
        super().__init__(separator, tracker)
        self.name = name

    def prepare(self, folder: Path, start: dict[int, float] | None) -> list[str]:
        columns = self.columns
        task = {
            "name": self.name,
            "columns": np.column_stack([columns.lower, columns.upper, columns.integer, columns.cost]).tolist(),
            "rows": [
                (list(map(int, row.columns)), list(map(float, row.coefficients)), float(row.lower), float(row.upper))
                for row in self.rows
            ],
            "start": start or {},
            "seed": self.tracker.limits.seed,
            "deadline": time.time() + self.tracker.remaining(),
        }
        (folder / "task").write_bytes(pickle.dumps(task))
        return [sys.executable, "-P", str(Path(__file__).with_name("pyomo_process.py"))]

    def read(self, folder: Path, log: str) -> Outcome | None:
        if not (folder / "answer").exists():
            return None
        finished, bound, values = json.loads((folder / "answer").read_text())
        return Outcome(finished, bound, None if values is None else np.array(values))
