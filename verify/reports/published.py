"""What Saffarian, Niksirat and Kazemi (2021) report, to set beside our own results."""

from typing import NamedTuple

from data.files.loader import load
from data.files.writers import fingerprint
from data.instance import Instance
from data.plan import Plan, Route
from data.running.result import Result
from data.settings import Settings

SMALL_EXAMPLES = ("small_example", "small_example_realigned")


def _plan(*periods: str) -> Plan:
    """From the notation of Tables 7 and 8: `vehicle: nodes`, with customers from 0 and the depots as 7 and 8."""

    def route(text: str) -> Route:
        vehicle, start, *customers, end = map(int, text.replace(":", "").split())
        return Route(f"V{vehicle}", f"D{start - 6}", f"D{end - 6}", tuple(str(c + 1) for c in customers))

    return Plan([[route(text) for text in period.split(",")] for period in periods])


class Reported(NamedTuple):
    settings: Settings
    cost: float | None  # None: illegible in our copy
    plan: Plan


_YAGER = _plan("2: 8 5 6 0 2 1 4 8, 1: 7 3 7", "2: 8 3 1 2 4 8, 1: 7 5 6 0 8")
_ADAMO = _plan("2: 8 4 1 2 0 6 5 8, 3: 7 3 7", "2: 8 4 2 1 3 8, 3: 7 5 6 0 8")
TABLE_7 = (
    Reported(Settings(0.7), 275.6, _YAGER),
    Reported(Settings(0.9), None, _plan("2: 8 0 1 2 6 5 8, 3: 7 3 4 8", "1: 8 0 6 5 7, 2: 8 4 2 1 3 8")),
)
TABLE_8 = (
    Reported(Settings(ranking="adamo1"), None, _ADAMO),
    Reported(Settings(ranking="adamo2"), 336.64, _ADAMO),
    Reported(Settings(ranking="yager1"), 275.6, _YAGER),
    Reported(Settings(ranking="yager2"), 288.4, _plan("2: 8 4 1 2 0 6 5 8, 3: 7 3 7", "1: 7 5 6 0 8, 2: 8 3 1 2 4 8")),
)
# Iterations × CPU seconds at each initial temperature; None where the run did not converge.
TABLE_10_TEMPERATURES = (20, 50, 200, 400)
TABLE_10 = {
    "T1": (635098.76, None, None, None),
    "T2": (560.32, 334193.1, None, None),
    "T3": (70.23, 90.14, 111.65, 178.9),
    "T4": (57.36, 78.43, 105.26, 140.76),
    "T5": (49.92, 70.99, 104.12, 135.7),
    "T6": (43.93, 64.79, 78.44, 128.04),
}
# The credibility solution, the simulated one, and the error rate in per cent, at α = β = 0.8.
TABLE_11 = {
    ("p01", "p01"): (1144.104, 1163.43, 1.6611),
    ("p01", "p02"): (1043.231, 1059.681, 1.5525),
    ("p01", "p03"): (1213.681, 1204.414, 0.7694),
    ("p02", "p02"): (917.002, 893.438, 2.6374),
    ("p02", "p03"): (1079.525, 1115.214, 3.2002),
    ("p03", "p03"): (1226.596, 1268.121, 3.2745),
}


def remarks(instance: Instance, result: Result) -> list[str]:
    """For the two small examples, the paper's value and why ours differs."""
    if instance.name not in SMALL_EXAMPLES or fingerprint(instance) != fingerprint(load(instance.name)):
        return []
    own = next((row for row in TABLE_8 if row.settings == result.settings and row.cost), TABLE_7[0])
    at = "" if own.settings == result.settings else f" at {own.settings}"
    if instance.name == "small_example":
        cure = "so no plan can be compared with it. small_example_realigned puts the cells back."
    else:
        cure = "so they give another optimum. This instance is our reconstruction, not the authors' data."
    return [
        f"The paper reports {own.cost}{at}. Its printed Tables 3 and 4 have lost cells and the rest slid left, {cure}"
    ]
