"""One core's annealing runs. It calls the kernel in short slices, so that time limits and progress work."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from heuristics.plus.compiled.anneal import sweep
from heuristics.plus.compiled.state import Array, Network, Routes, Tuning, empty_plan, new_work
from heuristics.plus.network import roughness
from heuristics.plus.plans import arc_costs

_SLICE = 6_000  # iterations between two looks at the clock
_SWEEP = (200, 20_000)  # the least and most iterations of one sweep


class Member(NamedTuple):
    """A plan of the population. Its cost is infinite if it breaks a rule."""

    cost: float
    plan: Routes
    outlook: tuple[Array, Array] | None = None  # `arrive` and `leave`, once the plan is settled


class Scale(NamedTuple):
    """What temperatures and penalties are measured in, so that the search does not depend on units."""

    stop_cost: float
    load_price: float
    time_price: float

    def times(self, factor: float) -> "Scale":
        return Scale(*(factor * each for each in self))


class Cooling(NamedTuple):
    """One annealing run. Temperatures are in mean costs of a stop, and the run ends at either limit."""

    hot: float
    cold: float
    iterations: float
    seconds: float = math.inf
    softens: bool = False

    def jump(self, progress: float) -> float:
        """Where the vehicles spend their nights freezes early, and badly, if both neighbouring periods must agree at
        every step. A softened run lets a vehicle change depot overnight, at a rising price, for its first 70 %.
        """
        return 0.1 * 10 ** (progress / 0.7) if self.softens and progress < 0.7 else math.inf


class Worker:
    def __init__(self, net: Network, tuning: Tuning, seed: np.random.SeedSequence) -> None:
        self.net, self.tuning = net, tuning
        self.work = new_work(net, seed)
        self.counts = self.work.counts[0]
        self.counts["jump"] = math.inf
        # Prices at which a millionth of a typical demand or trip costs more than any plan.
        self._ceilings = {
            "load": 1e6 * net.forbidden / (net.demand.mean() or 1.0),
            "time": 1e6 * net.forbidden / (np.median(net.leg_times.min(axis=1)) + net.service.mean() or 1.0),
        }

    @property
    def iterations(self) -> int:
        return int(self.counts["iterations"])

    def settled(self, plan: Routes, filling: bool = False) -> Routes:
        """A copy with every required customer served, and with its depots. Limits are as good as hard."""
        plan, penalties = plan.copy(), self.work.penalties.copy()
        for name in ("load", "time"):
            self.work.penalties[name] = self._ceilings[name]
        self.counts["filling"] = filling
        sweep(self.net, plan, plan, self.work, self.tuning, np.zeros(1), 0.0)
        self.work.penalties[:] = penalties
        return plan

    def fresh_plan(self) -> Routes:
        """Each customer at its cheapest place in turn."""
        return self.settled(empty_plan(self.net), filling=True)

    def member(self, found: Member) -> Member:
        """The same plan, settled and ready to be a parent."""
        plan = self.settled(found.plan)
        return Member(found.cost, plan, (self.work.arrive.copy(), self.work.leave.copy()))

    def scale_of(self, plan: Routes) -> Scale:
        """From the plan's arcs that are neither huge nor missing."""
        net, costs = self.net, arc_costs(self.net, plan)
        ordinary = costs[costs < net.huge]
        stop_cost = float(ordinary.mean()) if ordinary.any() else net.dearest_ordinary
        legs = net.legs < net.huge
        pace = net.leg_times[legs].sum() / (net.legs[legs].sum() or 1.0) or 1.0  # time for each unit of cost
        rate = np.average(net.rate, weights=plan.routes["size"].sum(axis=0) + 1e-3) or 1.0
        fixed = ((plan.routes["size"] > 0) * net.fixed).sum() / len(costs) if len(costs) else 0.0
        whole = rate * stop_cost + fixed  # a broken limit may save a vehicle
        heat = max(rate * stop_cost, whole / 10) * roughness(net)
        return Scale(heat, 2 * whole / (net.demand.mean() or 1.0), 2 * whole / stop_cost / pace)

    def use(self, scale: Scale) -> None:
        self.scale = scale
        self.work.penalties["load"], self.work.penalties["time"] = scale.load_price, scale.time_price

    def anneal(self, plan: Routes, cooling: Cooling, watch: Callable[[Member], bool], wanted: Array = True) -> Member:
        """Cool the plan in place, around the wanted customers, until the run is spent or `watch` says to stop."""
        self.work.wanted[:] = wanted
        self.counts["best"], self.counts["filling"] = self.net.forbidden, True
        best, began, before = plan.copy(), time.perf_counter(), self.iterations
        customers = max(1, int(self.work.wanted.sum()))
        per_sweep = min(max(customers, _SWEEP[0]), _SWEEP[1], max(cooling.iterations / 8, 1))
        largest = min(_SLICE, cooling.iterations / 20) if cooling.softens else _SLICE
        progress = pace = 0.0
        while True:
            size = min(largest, cooling.iterations - self.iterations + before)
            sweeps = max(1, round(size / per_sweep))
            ahead = np.minimum(1, progress + max(pace, size / cooling.iterations) * np.arange(1, sweeps + 1) / sweeps)
            temperatures = self.scale.stop_cost * cooling.hot * (cooling.cold / cooling.hot) ** ahead
            self.counts["jump"] = self.scale.stop_cost * cooling.jump(progress)
            sweep(self.net, plan, best, self.work, self.tuning, temperatures, per_sweep / customers)
            self.counts["jump"] = math.inf
            for name, usual in (("load", self.scale.load_price), ("time", self.scale.time_price)):
                prices = self.work.penalties[name]
                np.minimum(np.maximum(prices, usual / 100), self._ceilings[name], out=prices)
            spent = (time.perf_counter() - began) / max(cooling.seconds, 1e-9)
            now = max((self.iterations - before) / cooling.iterations, spent)
            progress, pace = now, now - progress
            found = self.counts["best"] < self.net.forbidden
            member = Member(float(self.counts["best"]), best) if found else Member(math.inf, plan)
            if watch(member) or progress >= 1:
                return member
