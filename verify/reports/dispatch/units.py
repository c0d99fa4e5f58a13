"""Amounts, distances and times in the instance's own units."""

import math

from data.instance import MATRICES, Instance, Window
from verify.judge.times import time_of_day
from verify.reports.wording import number

_LENGTHS = ("km", "m", "mi", "miles")
_TIMES = frozenset({"window", "time_factor", *MATRICES[3:]})


def rounded(value: float) -> float:
    """To two decimals, or three digits of a small number."""
    return round(value, 2) if abs(value) >= 1 else float(f"{value:.3g}")


def amount(value: float, unit: str = "") -> str:
    return f"{number(rounded(value))} {unit}".strip()


def headed(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


class Units:
    """A unit that is not known is the empty string."""

    def __init__(self, instance: Instance) -> None:
        keys, given, periods = instance.rich_keys, instance.units.get("cost", ""), instance.periods
        self.load, self.time = instance.units.get("load", ""), instance.units.get("time", "")
        # Legs are measured as straight lines, or else by their likely costs.
        self.straight = all(getattr(p, key) is None for p in periods if p.customers for key in MATRICES[:3])
        as_given = not self.straight or (given in _LENGTHS and instance.cost_factor.likely == 1)
        self.leg = "km" if self.straight and instance.geographic else given if as_given else ""
        self.leg_name = "Distance" if self.straight or given in _LENGTHS else "Travel cost"
        self.cost = "" if given in _LENGTHS else given  # a ranked cost, with fixed costs and penalties, is no length
        self.timed = bool(keys & _TIMES) or any(vehicle.max_duration for vehicle in instance.vehicles)
        self.by_clock = "window" in keys  # without windows, every route leaves at 0
        self.on_the_dial = self.by_clock and self.time == "min"

    def moment(self, time: float) -> str | float:
        return time_of_day(time) if self.on_the_dial else rounded(time)

    def when(self, time: float) -> str:
        return str(self.moment(time)) if self.on_the_dial else amount(time, self.time)

    def window(self, window: Window) -> str:
        opens, closes = window
        return f"from {self.when(opens)}" if closes == math.inf else f"{self.when(opens)} to {self.when(closes)}"
