"""GLPK as a backend. An interrupt ends it at once, so it saves each better solution, and its log gives the bound."""

import math
import re
from pathlib import Path

import numpy as np

from data.fuzzy import Floats
from model.milp.backends.backend import Outcome
from model.milp.backends.program import Program


class Glpk(Program):
    name = "glpk"

    def prepare(self, folder: Path, start: dict[int, float] | None) -> list[str]:
        writer = self.write_mps(folder / "model.mps")
        command = ["glpsol", "--freemps", "model.mps", "--save", "found-*", "--write", "answer"]
        if start and (whole := writer.complete(start)):
            rows, values = whole.row_value, whole.col_value
            lines = [f"s mip {len(rows)} {len(values)} f {self.columns.cost @ values}"]
            lines += [f"i {number} {value}" for number, value in enumerate(rows, start=1)]
            lines += [f"j {number} {value}" for number, value in enumerate(values, start=1)]
            (folder / "start").write_text("\n".join([*lines, "e o f\n"]))
            command += ["--use", "start", "--nointopt"]  # its presolver would lose the start's values
        # It takes whole seconds. It prints its bound at its own limit, but otherwise only every 5 s.
        self.keeps_time = (seconds := self.tracker.remaining()) >= 1
        if seconds < 2e6:
            command += ["--tmlim", str(max(1, math.floor(seconds)))]
        return command

    def read(self, folder: Path, log: str) -> Outcome | None:
        status, values = self._solution(folder / "answer")
        if status == "o" and values is not None:
            return Outcome(True, float(self.columns.cost @ values), values)
        if status == "n" or re.search(r"^(PROBLEM|LP) HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", log, re.MULTILINE):
            return Outcome(finished=True)
        saved = sorted(folder.glob("found-*"), key=lambda path: -int(path.name.removeprefix("found-")))
        best = next((found for path in saved if (found := self._solution(path)[1]) is not None), values)
        bounds = re.findall(r"^\+ *\d+: (?:mip =|>>>>>) .* >= +(\d\.\d+e[+-]\d+) ", log, re.MULTILINE)
        if status is None and best is None and not bounds:
            return None
        return Outcome(False, float(bounds[-1]) * (1 - 1e-9) if bounds else None, best)

    def _solution(self, path: Path) -> tuple[str | None, Floats | None]:
        """The first letter of optimal, feasible, none or undefined, and the values. The file may be cut short."""
        text = path.read_text() if path.exists() else ""
        if not (status := re.search(r"^s mip \d+ \d+ (\w) .*^e o f", text, re.MULTILINE | re.DOTALL)):
            return None, None
        values = np.array(re.findall(r"^j \d+ (\S+)", text, re.MULTILINE), dtype=float)
        return status[1], values if status[1] in "of" else None
