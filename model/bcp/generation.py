"""Column generation in one node, until the bound is near the master's value."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from data.fuzzy import Floats
from model.bcp.context import Context
from model.bcp.duals import Duals
from model.bcp.master.columns import Master, Solution
from model.bcp.master.proximal import Proximal
from model.bcp.plans import tours_of
from model.bcp.pricers import EXACT, Pricer
from model.bcp.pricing.joining import NOTHING
from model.bcp.routes import RouteTable

_SMOOTHING = 0.6  # the weight of the best duals so far, beside those of the LP (Wentges 1997)
_MARGIN = 2.0  # the proximal master also gets routes that nearly price out
_OPEN_SHARE = 0.05  # of the gap, that may lie between the master's value and the bound at the end
_FIRST_EFFORT = 600  # labels for each customer, before the first exact pricing
_HEURISTIC_EFFORT = 3  # times the labels of the last exact pricing, before the next
_ROUGH, _ROUGH_EFFORT = 0.012, 8  # while the heuristic finds this share of the value missing, it gets so much more
_DEAR = 1_500_000  # labels between two exact pricings, from which cuts do not wait for one
_POOL = 5  # routes for each customer, that a crowded master keeps
_WIDEST = 20
_EXACT_ROUNDS = 12  # under the proximal master, after which it is the cuts' turn


class Priced(NamedTuple):
    duals: Duals  # with the tolls taken off the prizes
    bound: float  # a mere estimate unless the pricing was exact
    exact: bool
    routes: RouteTable
    labels: dict[int, int]  # the effort in each period


class Converged(NamedTuple):
    value: float  # of the master
    routes: RouteTable  # those that its solution uses…
    x: Floats  # …and how much
    priced: Priced


class Generator:
    def __init__(self, context: Context, pricers: dict[int, Pricer], on_bound: Callable[[Converged], bool]) -> None:
        """`on_bound` hears of each exact pricing, and says whether the bound closes the node."""
        self.context, self._pricers, self._on_bound = context, pricers, on_bound
        self.share = 2 * _OPEN_SHARE  # of the gap, that the proximal master may leave open
        self.leeway = 0.0  # that may be left open in any case, since the next cuts will gain more
        self._best: Duals | None = None
        self._width, self._missed = context.techniques.width, 0.0  # of the heuristic, and by how much it last missed
        self._effort, self._due = 0, _FIRST_EFFORT * context.customers  # labels since exact pricing, and until the next
        self._exact_seconds = self._round_seconds = 0.0

    def run(self, master: Master) -> Converged:
        return self._approach(master) if isinstance(master, Proximal) else self._converge(master)

    def _approach(self, master: Proximal) -> Converged:
        """Heuristic and exact pricing take turns, so that the bound keeps rising.

        The heuristic widens when it finds far less than exact pricing last did. Where exact pricing is far dearer, the
        cuts do not wait for it. An exact round ends the time limit.
        """
        context, exact_rounds, settled, missing = self.context, 0, False, 0.0
        while True:
            solution = self._solve(master)
            is_due = self._effort >= self._due * (1 if missing < _ROUGH * solution.value else _ROUGH_EFFORT)
            priced = self._price(master, solution.duals, settled or is_due or self._is_last_chance(), _MARGIN)
            gap = np.clip(context.gap(solution.value), 0.003 * solution.value, 0.05 * solution.value)
            missing, tolerance = solution.value - priced.bound, max(self.share * gap, self.leeway)
            settled = missing + solution.drift <= tolerance
            self._effort += sum(priced.labels.values()) + 50 * context.customers
            found = self._converged(master, solution, priced)
            self._add(master, priced.routes)
            if priced.exact:
                self._best, self._missed, exact_rounds = priced.duals, missing, exact_rounds + 1
                self._due, self._effort = _HEURISTIC_EFFORT * sum(priced.labels.values()), 0
                if self._on_bound(found) or settled or exact_rounds == _EXACT_ROUNDS:
                    return found
                if solution.artificial > 0.5:
                    master.set_penalties(master.penalties * 2)
            elif settled and self._missed > tolerance and self._width < _WIDEST:
                self._width, settled = 2 * self._width, False
            elif settled and self._best and _HEURISTIC_EFFORT * self._effort + _DEAR < self._due:
                return found

    def _is_last_chance(self) -> bool:
        return (
            self._exact_seconds
            < self.context.tracker.remaining()
            < 1.25 * self._exact_seconds + 1.5 * self._round_seconds
        )

    def _converge(self, master: Master) -> Converged:
        """Price at a mix of the LP's duals and the best so far; heuristically, while that finds enough."""
        centre = self._best.vector_for(master.rows) if self._best else np.zeros(0)
        centre_bound, exact, smooth, cleaned_at = -np.inf, False, self._best is not None, np.inf
        while True:
            solution = self._solve(master)
            point = solution.duals + _SMOOTHING * (centre - solution.duals) if smooth else solution.duals
            priced = self._price(master, point, exact, 0.0)
            if priced.bound > centre_bound:
                centre, centre_bound = point, priced.bound
            tolerance = _OPEN_SHARE * np.clip(self.context.gap(solution.value), 0, 0.05 * solution.value)
            settled = solution.value - priced.bound <= max(tolerance, self.leeway) + 1e-9 * abs(solution.value)
            done = self._converged(master, solution, priced)
            if priced.exact and self._on_bound(done):
                return done
            added = 0 if settled else self._add(master, priced.routes, may_clean=solution.value < cleaned_at - 1e-4)
            cleaned_at = min(cleaned_at, solution.value)  # the LP must have fallen since, or it could cycle
            if priced.exact and (settled or not (added or smooth)):
                if solution.artificial < 1e-7:
                    self._best = priced.duals
                    return done
                # Dearer artificials either leave the solution, or lift the bound until the node closes.
                master.set_penalties(master.penalties * 4)
                smooth = False
                continue
            few = added < 5 * len(self._pricers)
            if priced.exact:
                smooth, centre, centre_bound = not few, point, priced.bound
            exact = few

    def _solve(self, master: Master) -> Solution:
        self.context.count_round()
        solution = master.solve()
        if (tours := tours_of(master, solution)) is not None:
            self.context.tracker.offer(tours)
        return solution

    def _price(self, master: Master, vector: Floats, exact: bool, margin: float) -> Priced:
        """A period's routes cost at least its least reduced cost for each vehicle, or else minus its tolls."""
        context, duals = self.context, Duals(self.context.layout, master.rows, vector)
        width, began = EXACT if exact else self._width, context.tracker.elapsed()
        offers = context.crew.each_period(
            lambda t: self._pricers[t].price(duals.prices(t), width, margin), self._pricers
        )
        if exact:
            self._exact_seconds = context.tracker.elapsed() - began
        else:
            self._round_seconds = 2 * (context.tracker.elapsed() - began)  # with the master's part
        tolls, shortfall = {}, 0.0
        for t, offer in offers.items():
            most = context.fleet.most_routes(t)
            demand = context.networks[t].demand[: len(offer.tolls)]
            if offer.tolls.max() < np.inf and offer.tolls @ demand < -(offer.least + NOTHING) * most:
                tolls[t] = offer.tolls * demand
            shortfall += most * (NOTHING if t in tolls else -offer.least)
        tolled, routes = duals.with_tolls(tolls), RouteTable.join([offer.routes for offer in offers.values()])
        labels = {t: offer.labels for t, offer in offers.items()}
        return Priced(tolled, tolled.value - shortfall, all(offer.exact for offer in offers.values()), routes, labels)

    def _add(self, master: Master, routes: RouteTable, may_clean: bool = True) -> int:
        most_routes = 2000 + _POOL * self.context.customers
        if may_clean and master.routes.size > 1.5 * most_routes:
            master.drop_unused(most_routes, cuts_too=False)
        return master.add_routes(routes)

    def _converged(self, master: Master, solution: Solution, priced: Priced) -> Converged:
        used = solution.routes > 1e-4
        return Converged(solution.value, master.routes.take(used), solution.routes[used], priced)
