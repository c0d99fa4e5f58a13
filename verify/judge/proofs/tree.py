"""Working a bound out again from a certificate.

Every plan under the target lies in one leaf of the tree. In a node, any multipliers give a bound: a plan's cost is
their value, plus the reduced costs of its routes, plus terms that are at least 0. The file only suggests which to try.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from itertools import product
from typing import NamedTuple

import numpy as np

from data.errors import InputError, quote
from data.instance import Instance
from data.settings import Settings
from verify.judge.proofs.certificate import Branch, Certificate, Step, refuse_misfits
from verify.judge.proofs.routes import MOST_BYTES, GaveUp, Labelled, Listed, Prices
from verify.judge.proofs.whole_numbers import NEVER, Array, Day, Money, ceiling

_SHORT = 1e-7  # the target is this much under the certificate's bound, which leaves room for its maker's rounding
_DEEPEST = 1000  # branches on the way to a node


class Move(NamedTuple):
    """How a vehicle spends a period. A place is a depot or, one past the last, "anywhere"."""

    key: tuple[int, int, int, int, bool]  # period, team, place before, place after, and whether it runs a route
    vehicle: int
    first: int = 0  # the depots of its route
    last: int = 0


class State(NamedTuple):
    """Of a node. Its plans are those that keep the branches, and cost less than the target."""

    bound: int
    routes: dict[int, Labelled | Listed]  # by period
    branches: tuple[tuple[Branch, bool], ...] = ()  # each with whether this is its second child


class Checker:
    def __init__(self, instance: Instance, settings: Settings, certificate: Certificate, stop: Array) -> None:
        """Setting `stop[0]` ends the labelling, so that no further step proves anything."""
        stated, given = certificate.settings | certificate.rules, asdict(settings) | asdict(instance.rules)
        for name in (name for name in given if stated.get(name) != given[name]):
            raise InputError(f"The certificate is for {name} = {quote(stated.get(name))}, not {quote(given[name])}.")
        self.instance, self.certificate, self.stop = instance, certificate, stop
        self.days = [Day(instance, period, settings) for period in instance.periods]
        refuse_misfits(certificate, [day.size for day in self.days], len(instance.vehicles))
        aim = ceiling(instance, self.days) if certificate.bound is None else certificate.bound * (1 - _SHORT)
        largest = max((step.size for node in certificate.nodes for step in node.steps), default=0)
        self.money = Money(aim := max(aim, 1e-200), certificate.grain, largest)
        self.target = self.money.rounded_up(self.money.multiplier(aim))
        at = {depot.id: position for position, depot in enumerate(instance.depots)}
        self.starts = [at.get(vehicle.start or "", len(at)) for vehicle in instance.vehicles]
        moves = self._moves([at.get(vehicle.end or "") for vehicle in instance.vehicles])
        self.moves = sorted(moves, key=lambda move: (-move.key[0], move.key[4]))  # from the last period, idling first
        fixed = np.array([vehicle.fixed_cost or (0,) * 4 for vehicle in instance.vehicles]) @ self.days[0].rank
        self.fixed = self.money.cost(fixed).tolist()

    def bounds(self) -> Iterator[float]:
        """After each step, a cost that no plan is below; the last is the highest. Infinite if there is no plan."""
        closed, waiting = self.target, [(0, State(0, dict(self._all_routes())))]
        while waiting:
            position, state = waiting.pop()
            node, others = self.certificate.nodes[position], min([closed, *(each.bound for _, each in waiting)])
            for step in node.steps:
                state = self._after(step, state) if state.bound < self.target else state
                yield self.money.value(min(others, state.bound))
            if node.branch is None or state.bound >= self.target or self.stop[0] or _is_crowded(state, waiting):
                closed = min(closed, state.bound)
                continue
            for second, child in zip((False, True), node.branch.children, strict=True):
                routes = dict(state.routes)
                if node.branch.pair and not second:
                    t, one, other = node.branch.pair
                    routes[t] = routes[t].apart(one, other)
                waiting.append((child, State(state.bound, routes, (*state.branches, (node.branch, second)))))
        yield np.inf if self.certificate.bound is None and closed == self.target else self.money.value(closed)

    def _moves(self, ends: list[int | None]) -> Iterator[Move]:
        """All that the rules allow. Of vehicles that are alike in team and in every trait, one stands for all."""
        rules, anywhere, teams = self.instance.rules, len(self.instance.depots), self.certificate.teams
        alike: dict[tuple, int] = {}
        stands = set()
        for k, v in enumerate(self.instance.vehicles):
            traits = teams[k], v.fixed_cost, v.unit_cost, v.max_duration, v.end, *(d.capacity[k] for d in self.days)
            stands.add((alike.setdefault(traits, k), self.starts[k]))
        for t, day in enumerate(self.days):
            moves, is_last = [], t == len(self.days) - 1
            for k, place in sorted(stands):
                end, after = ends[k] if is_last else None, place if rules.idle == "stay" else anywhere
                if end is None or after in (end, anywhere):
                    moves.append(Move((t, teams[k], place, after, False), k))
                firsts = range(anywhere) if place == anywhere else [place]
                for first in firsts if day.size and day.capacity[k] >= 0 else ():
                    for last in [first] if rules.end_depot == "start" else range(anywhere):
                        after = anywhere if is_last and end is None and rules.end_depot == "any" else last
                        if end in (None, last):
                            moves.append(Move((t, teams[k], place, after, True), k, first, last))
            stands = {(move.vehicle, move.key[3]) for move in moves}
            yield from moves

    def _all_routes(self) -> Iterator[tuple[int, Labelled]]:
        depots = range(len(self.instance.depots)) if self.instance.rules.end_depot == "start" else [None]
        for t, day in enumerate(self.days):
            remembers, everything = np.zeros((day.vertices,) * 2, bool), np.ones((day.vertices,) * 2, bool)
            for customer, others in enumerate(self.certificate.memories[t]):
                remembers[customer, others] = True
            rates = {v.unit_cost for v, holds in zip(self.instance.vehicles, day.capacity, strict=True) if holds >= 0}
            if day.size:
                arcs = dict.fromkeys(product(rates, depots), everything)
                yield t, Labelled(day, self.money, remembers, arcs, self.stop)

    def _after(self, step: Step, state: State) -> State:
        with suppress(GaveUp, MemoryError):  # then it keeps what it has shown
            bound, prices = self._multiply(step, state)
            for t, routes in state.routes.items():
                bound += self.days[t].most_routes * routes.least(prices[t])
            state = State(max(state.bound, self.money.rounded_up(bound)), dict(state.routes), state.branches)
            # A plan with a route of reduced cost r costs at least the bound plus r, and is a grain under the target.
            gap = self.target - self.money.step - bound + 1
            for t in set(step.narrow) & set(state.routes) if 0 < gap < 2**58 else ():
                state.routes[t] = state.routes[t].narrowed(prices[t], gap, t in step.enumerate)
        return state

    def _multiply(self, step: Step, state: State) -> tuple[int, list[Prices]]:
        """The value of the step's multipliers, and the prices that they put on each period's routes."""
        whole, depots, value, size, prices = self.money.multiplier, len(self.instance.depots), 0, 0, []
        for day, prizes in zip(self.days, step.prizes, strict=True):  # capped, so that leaving out never pays
            own = np.minimum(np.array([*map(whole, prizes)], np.int64), self.money.cost(day.penalty))
            prices.append(Prices(np.r_[own, np.zeros(depots, np.int64)], [], [], [], {}))
            value, size = value + sum(own.tolist()), size + sum(map(abs, own.tolist()))
        for cut, y in ((self.certificate.cuts[at], whole(y)) for at, y in step.cuts):
            if cut.weights:  # routes share no customer, so their floors add up to at most the floor of the whole
                prices[cut.period].rank1.append((cut, y))
                value -= y * (sum(cut.weights) // cut.denominator)
            else:
                prices[cut.period].entries.append((cut.members, y))
                value += y * self.days[cut.period].vehicles_needed(cut.members)
            size += y * max(2, len(cut.weights))
        on_moves: Counter[tuple] = Counter()
        for (branch, second), y in zip(state.branches, map(whole, step.branches), strict=False):
            if branch.pair and second:
                prices[branch.pair[0]].pairs.append((list(branch.pair[1:]), y))
                value += y
            elif not branch.pair:
                if branch.customer:
                    prices[branch.customer[0]].prizes[branch.customer[1]] += y if second else -y
                else:
                    on_moves.update(dict.fromkeys(branch.moves, -y if second else y))
                value += y * (branch.at_most + 1) if second else -y * branch.at_most
            size += y
        if size > 2**57:  # the labelling could overflow
            raise GaveUp
        return value + self._price_vehicles(step, on_moves, prices), prices

    def _price_vehicles(self, step: Step, on_moves: Counter[tuple], prices: list[Prices]) -> int:
        """Enter the least price of each kind of vehicle between each two depots. Returns the value of the starts."""
        whole, depots = self.money.multiplier, len(self.instance.depots)
        potential = defaultdict(int, {(t, g, at): whole(u) for t, g, at, u in step.potentials if t < len(self.days)})
        for key, k, first, last in self.moves:
            t, team, before, after, busy = key
            ahead = on_moves[key] + potential[t + 1, team, after]
            if not busy:  # so that idling never pays
                potential[t, team, before] = min(potential[t, team, before], ahead)
            elif self.fixed[k] < NEVER:
                kind = self.instance.vehicles[k].unit_cost, int(self.days[t].capacity[k]), int(self.days[t].limit[k])
                price, table = self.fixed[k] + ahead - potential[t, team, before], prices[t].vehicles
                if abs(price) > 2**56:
                    raise GaveUp
                if kind not in table:
                    table[kind] = np.full((depots, depots), NEVER)
                table[kind][first, last] = min(table[kind][first, last], price)
        return sum(potential[0, *stand] for stand in zip(self.certificate.teams, self.starts, strict=True))


def _is_crowded(state: State, waiting: list[tuple[int, State]]) -> bool:
    """Then a node counts as a leaf, so that no tree takes unbounded memory."""
    held = {id(routes): routes for _, each in waiting for routes in each.routes.values()}
    return len(state.branches) >= _DEEPEST or sum(routes.nbytes for routes in held.values()) > MOST_BYTES
