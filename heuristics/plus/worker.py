"""One core's annealing runs. It calls the kernel in short slices, so that time limits and progress work."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from heuristics.plus.compiled.anneal import sweep
from heuristics.plus.compiled.state import Array, Network, Routes, Tuning, empty_plan, new_work
from heuristics.plus.network import roughness
from heuristics.plus.plans import arc_costs, links_of, near_costs

_SWEEP = (200, 20_000)  # the least and most iterations of one sweep
_LONGEST_SLICE = 1 / 30  # of a run that softens
_SOFT_PART = 0.7  # of a run that softens
_FIRST_JUMP = 0.5  # the price of changing depot overnight, which rises tenfold in the soft part
_BROKEN_ROUTES = 0.25  # of a period, on average; the prices adapt to it
_BROKEN_SHARE = 0.06  # of the routes, beside twice those, at the start of the soft part
_PRICE_RANGE = 15  # how far the logarithm of a price can move in a whole run that softens…
_PRICE_STEPS = (0.003, 0.2)  # …but at least and at most this far in one sweep
_PRICE_STEP = 0.02  # in one sweep of any other run


class Outlook(NamedTuple):
    """What a crossover needs to know of a settled plan."""

    arrive: Array  # [period, vehicle, depot]: as in `Work`
    leave: Array  # [period, vehicle, depot]: likewise
    nights: Array  # [period, vehicle]: the depot where it stands after each period but the last
    spent: Array  # [period]: the cost of the periods before it; and at the end, of all


class Member(NamedTuple):
    """A plan of the population. Its cost is infinite if it breaks a rule."""

    cost: float
    plan: Routes
    outlook: Outlook | None = None  # once the plan is settled
    links: Array = None  # the stops beside each customer, by which plans are compared


class Scale(NamedTuple):
    """What temperatures and penalties are measured in, so that the search does not depend on units."""

    heat: float  # the mean cost from a customer to its eight nearest neighbours
    load_price: float
    time_price: float

    def times(self, factor: float) -> "Scale":
        return Scale(*(factor * each for each in self))


class Cooling(NamedTuple):
    """One annealing run. Temperatures are multiples of `Scale.heat`, and the run ends at either limit."""

    hot: float
    cold: float
    iterations: float
    seconds: float = math.inf
    softens: bool = False

    def temperature(self, progress: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** min(1.0, progress))

    def softness(self, progress: float) -> float:
        """From 1 down to 0 over the first part of a run that softens, in which the rules are only half in force.

        Some routes may then break a limit, and a vehicle may change depot overnight at a price. Under the full rules,
        the loads and the nights freeze early, and badly.
        """
        return max(0.0, 1 - progress / _SOFT_PART) if self.softens else 0.0


class Slice(NamedTuple):
    """The part of an annealing run between two looks at the clock."""

    iterations: float
    hot: float
    cold: float
    price_range: float  # how far the logarithm of a price may move; 0 in a run too short to plan that


class Worker:
    slice_length = 6_000  # iterations between two looks at the clock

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
        arrive, leave = self.work.arrive.copy(), self.work.leave.copy()
        spent = arrive.min(axis=2).sum(axis=1)
        spent[1:] += self.work.forgone.cumsum()
        outlook = Outlook(arrive, leave, (arrive[1:-1] + leave[:-1]).argmin(axis=2), spent)
        return Member(found.cost, plan, outlook, links_of(self.net, plan))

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
        near = near_costs(net, 8)
        near = near[near < net.huge]
        heat = max(rate * (near.mean() if near.any() else stop_cost), whole / 50) * roughness(net)
        return Scale(heat, 2 * whole / (net.demand.mean() or 1.0), 2 * whole / stop_cost / pace)

    def use(self, scale: Scale) -> None:
        self.scale = scale
        self.work.penalties["load"], self.work.penalties["time"] = scale.load_price, scale.time_price

    def anneal(self, plan: Routes, cooling: Cooling, watch: Callable[[Member], bool], wanted: Array = True) -> Member:
        """Cool the plan in place, around the wanted customers, until the run is spent or `watch` says to stop."""
        self.work.wanted[:], plan.routes["strain"] = wanted, 0.0
        self.counts["best"], self.counts["filling"] = self.net.forbidden, True
        if cooling.softens:
            self.use(self.scale)
        best, began, before = plan.copy(), time.perf_counter(), self.iterations
        longest = _LONGEST_SLICE if cooling.softens else 1.0
        progress, size = 0.0, min(self.slice_length / 2, longest * cooling.iterations)
        pace = size / cooling.iterations  # the share of the run that the next slice takes
        while True:
            size = min(size, max(1.0, cooling.iterations - self.iterations + before))
            softness = cooling.softness(progress)
            routes = np.count_nonzero(plan.routes["size"]) / len(self.net.days)
            self.counts["tolerated"] = _BROKEN_ROUTES + (_BROKEN_ROUTES + _BROKEN_SHARE * routes) * softness
            if softness and len(self.net.days) > 1 and not self.net.closed_routes:  # those cannot mend a jump
                self.counts["jump"] = self.scale.heat * _FIRST_JUMP * 10 ** (1 - softness)
            hot, cold = (self.scale.heat * cooling.temperature(at) for at in (progress, progress + pace))
            self._slice(plan, best, Slice(size, hot, cold, _PRICE_RANGE * pace if cooling.softens else 0.0))
            self.counts["jump"] = math.inf
            for name, usual in (("load", self.scale.load_price), ("time", self.scale.time_price)):
                prices = self.work.penalties[name]
                np.minimum(np.maximum(prices, usual / 100), self._ceilings[name], out=prices)
            spent = (time.perf_counter() - began) / max(cooling.seconds, 1e-9)
            now = max((self.iterations - before) / cooling.iterations, spent)
            taken = max(now - progress, size / cooling.iterations)  # a sweep that fills the plan does no iterations
            growth = min(self.slice_length / size, longest / taken)
            progress, pace, size = now, growth * taken, max(1.0, growth * size)
            found = self.counts["best"] < self.net.forbidden
            member = Member(float(self.counts["best"]), best) if found else Member(math.inf, plan)
            if watch(member) or progress >= 1:
                return member

    def _slice(self, plan: Routes, best: Routes, part: Slice) -> None:
        self.search(self.net, plan, best, part)

    def search(self, net: Network, plan: Routes, best: Routes, part: Slice) -> None:
        """One call of the kernel."""
        customers = max(1, int(self.work.wanted.sum()))
        per_sweep = min(max(customers, len(net.demand) / 2, _SWEEP[0]), _SWEEP[1], max(part.iterations / 2, 1))
        sweeps = max(1, round(part.iterations / per_sweep))
        # A price that moves faster than the plan can follow swings, and each swing undoes some of the annealing.
        step = min(max(part.price_range / sweeps, _PRICE_STEPS[0]), _PRICE_STEPS[1])
        self.counts["price_step"] = step if part.price_range else _PRICE_STEP
        temperatures = part.hot * (part.cold / part.hot) ** (np.arange(1, sweeps + 1) / sweeps)
        sweep(net, plan, best, self.work, self.tuning, temperatures, max(part.iterations, 1) / sweeps / customers)
