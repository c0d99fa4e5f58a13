"""CBC as a backend. Interrupted, it writes its best solution and prints its bound."""

import math
import os
import re
from pathlib import Path

import numpy as np

from model.milp.backends.backend import Outcome
from model.milp.backends.program import PATIENCE, Program


class Cbc(Program):
    name = "cbc"
    keeps_time = False

    def prepare(self, folder: Path, start: dict[int, float] | None) -> list[str]:
        self.write_mps(folder / "model.mps")
        seed = 1 + self.tracker.limits.seed % (2**31 - 1)  # 0 would mean the time of day
        options = {"import": "model.mps", "ratio": 0, "increment": 1e-7, "randomSeed": seed, "randomCbcSeed": seed}
        if (seconds := self.tracker.remaining()) < math.inf:
            # An LP that meets CBC's own limit can pass for infeasible. Where we can interrupt, that limit is a reserve.
            options |= {"timeMode": "elapsed", "seconds": 2 * seconds + PATIENCE if os.name == "posix" else seconds + 1}
        if start:
            (folder / "start").write_text("".join(f"{c} c{c} {value}\n" for c, value in start.items()))
            options["mipstart"] = "start"
        words = [word for name, value in options.items() for word in (f"-{name}", str(value))]
        return ["cbc", *words, "-solve", "-solution", "answer"]

    def read(self, folder: Path, log: str) -> Outcome | None:
        if not (folder / "answer").exists() or not (lines := (folder / "answer").read_text().splitlines()):
            return None
        if lines[0].startswith(("Infeasible", "Integer infeasible")):
            return Outcome(finished=True)
        values = np.zeros(len(self.columns.cost))
        for column, value in re.findall(r" c(\d+) +(\S+) +\S+$", "\n".join(lines[1:]), re.MULTILINE):
            values[int(column)] = float(value)
        if lines[0].startswith("Optimal") and not self.tracker.expired():
            return Outcome(True, float(self.columns.cost @ values), values)
        stated = re.search(r"^Result - (?:Stopped on|User ctrl).*^Lower bound: +(\d{1,20}\.\d+)$", log, re.M | re.S)
        return Outcome(False, float(stated[1]) - 1e-3 if stated else None, values)  # it prints three decimals
