"""The frame of `hgsa-plus`: anneal a few plans apart, then breed them, annealing each child where it differs."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from random import Random
from threading import Lock
from typing import TypeVar

import numpy as np

from data.running.tracker import Tracker
from heuristics.plus.compiled.state import Routes, Tuning
from heuristics.plus.crossover import exchange_periods, exchange_routes
from heuristics.plus.network import build_network, neighbourhood, roughness, useful_vehicles
from heuristics.plus.plans import plan_from_tours, tours_of
from heuristics.plus.selection import admit, has_chance, mean_distance
from heuristics.plus.sketch import Sketcher
from heuristics.plus.team import Team
from heuristics.plus.worker import Cooling, Member, Worker

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Parameters:
    """Lengths are in iterations for each customer, and temperatures in the cost to a near neighbour."""

    own_length: int = 3_000  # of a run that ends by its own rule…
    own_most: int = 3_000_000  # …up to this many iterations in all
    first_length: int = 10  # of the quick first plan
    founder_length: int = 100  # with one period; it grows with the root of their number
    small_horizon: int = 50  # customers in all, below which that length shrinks in proportion
    large_period: int = 250  # customers, beyond which that length grows steeply…
    many_routes: int = 20  # …as it does beyond so many routes, since children seldom pack them better
    founding_share: float = 0.35  # of the run
    most_members: int = 30
    region_routes: int = 4  # at least, for each worker that shares one long run
    first_glimpse: int = 100  # a long run shows a valid plan after this length, and whenever it has doubled
    glimpse_length: int = 3
    founder_hot: float = 2.0
    sketches: int = 3  # that take the place and the time of one founder, where there are hints
    sketch_hot: float = 0.4  # a founder that is sketched from hints must not forget them…
    long_sketch_hot: float = 0.7  # …nor must one long run
    founder_cold: float = 0.12  # its children will go further
    spacing: float = 0.35  # between members when breeding begins, as a share of the founders' mean distance
    child_length: int = 25
    child_least: int = 150  # iterations in all, since making a child takes about as long
    child_hot: float = 0.55
    cold: float = 0.03
    most_routes: int = 12  # that a child takes from its father
    round_iterations: int = 10_000  # for each worker, between two updates of the population
    period_rate: float = 0.3  # the share of children that come from the crossover by periods
    suitors: int = 10  # the fathers from whom such a child's is chosen
    mutant_rate: float = 0.01  # the share of children that have one parent
    mutant_size: int = 40  # neighbouring customers, around which such a child is annealed anew
    mutant_length: int = 100
    good_start: float = 0.002  # a given plan is good if the first run saves less than this share


class Search:
    def __init__(self, tracker: Tracker, parameters: Parameters, tuning: Tuning) -> None:
        self.tracker, self.parameters, limits = tracker, parameters, tracker.limits
        self.vehicles = useful_vehicles(tracker.problem, tracker.tours)
        self.net = build_network(tracker.problem, self.vehicles)
        *seeds, self._team_seed = np.random.SeedSequence(limits.seed).spawn(limits.workers + 2)
        self.scribe, *self.workers = (Worker(self.net, tuning, seed) for seed in seeds)
        self.rngs = [Random(limits.seed * 1024 + at) for at in range(limits.workers)]
        self._sketcher = Sketcher(self.net, limits.hints) if limits.hints else None
        self.customers = len(self.net.demand)
        length = round(parameters.own_length * roughness(self.net))
        own = max(min(length * self.customers, parameters.own_most), 100 * self.customers)
        self.budget = limits.iterations or (own if limits.ends_by_own_rule else math.inf)
        self._lock, self._next_report = Lock(), 0.0

    @property
    def iterations(self) -> int:
        return sum(worker.iterations for worker in self.workers)

    def progress(self) -> float:
        by_time = self.tracker.elapsed() / (self.tracker.limits.time_limit or math.inf)
        return 1.0 if self.tracker.expired() else max(by_time, self.iterations / self.budget)

    def run(self) -> None:
        with ThreadPoolExecutor(len(self.workers)) as self._pool:
            members = sorted(self._found(self._first_member()), key=lambda member: member.cost)
            founded, size, spacing = self.progress(), len(members), self.parameters.spacing * mean_distance(members)
            while (progress := self.progress()) < 1:
                self._report(members[0])
                # Ever fewer members live ever closer, so that the last of the time goes to the best.
                share = (1 - progress) / (1 - founded)
                self._breed(members, spacing * share, max(min(2, size), round(size * math.sqrt(share))))
        # Which of two equally cheap plans was reported on the way depends on the clock. The last word must not.
        best = min(members, key=lambda member: member.cost)
        self.tracker.offer(tours_of(best.plan, self.vehicles), wins_ties=True)
        self.tracker.stats |= {"iterations": self.iterations, "population": len(members)}

    def _each_worker(self, task: Callable[[int], Outcome], count: int = 0) -> list[Outcome]:
        """Of the first `count`, or else of all. This thread is the first."""
        others = [self._pool.submit(task, at) for at in range(1, count or len(self.workers))]
        return [task(0), *(other.result() for other in others)]

    def _first_member(self) -> Member:
        """A quick plan, or the given one a little improved. It also shows how fast the search runs."""
        plan, given = self.scribe.fresh_plan(), self.tracker.cost
        scale = self.scribe.scale_of(plan)
        self._report(Member(0.0, plan), now=True)
        for worker in self.workers:
            worker.use(scale)
        if self.tracker.limits.start:
            plan = plan_from_tours(self.net, self.vehicles, self.tracker.problem.tours(self.tracker.limits.start))
        began, tracker, parameters = self.tracker.elapsed(), self.tracker, self.parameters
        iterations = max(1, min(max(parameters.first_length * self.customers, 3000), self.budget / 20))
        cooling = Cooling(parameters.child_hot, parameters.cold, iterations, tracker.remaining() / 20)
        member = self.workers[0].anneal(plan, cooling, self._watch)
        if self.net.huge < min(member.cost, self.net.forbidden):
            member = self._rearranged(member, cooling)
        rate = len(self.workers) * self.iterations / (tracker.elapsed() - began)
        self._expected = min(self.budget, math.inf if tracker.limits.time_limit is None else rate * tracker.remaining())
        self._start_is_good = given * (1 - parameters.good_start) < member.cost * self.net.unit
        self._report(member, now=True)
        return self.workers[0].member(member)

    def _rearranged(self, member: Member, cooling: Cooling) -> Member:
        """At ordinary temperatures and prices, nothing is traded for a huge arc. So one short run is at their scale."""
        worker, usual = self.workers[0], self.workers[0].scale
        cost = member.cost if member.cost < math.inf else self.net.forbidden
        worker.use(usual.times(cost / self.customers / usual.heat))
        found = worker.anneal(member.plan.copy(), cooling._replace(hot=self.parameters.founder_hot), self._watch)
        worker.use(usual)
        return min(member, found, worker.anneal(found.plan.copy(), cooling, self._watch), key=lambda each: each.cost)

    def _found(self, first: Member) -> list[Member]:
        """Anneal as many plans as the budget allows."""
        parameters, workers = self.parameters, len(self.workers)
        size = max(1.0, self.net.days["size"].max() / parameters.large_period, _routes(first) / parameters.many_routes)
        length = parameters.founder_length * size**2.5
        length *= min(math.sqrt(len(self.net.days)), self.customers / parameters.small_horizon)
        split = parameters.sketches if self._sketcher else 1
        count = int(split * parameters.founding_share * self._expected / (length * self.customers))
        if count <= max(2, workers):
            return [first] if self._start_is_good and not self._sketcher else [first, self._one_long_run(first)]
        each = max(1, min(count, split * parameters.most_members) // workers)
        cooling = self._founding(parameters.founding_share / each, workers, parameters.founder_cold)
        gentle = cooling._replace(hot=parameters.sketch_hot, softens=False)

        def found(at: int) -> list[Member]:
            worker, members = self.workers[at], list[Member]()
            while len(members) < each and not self.tracker.expired():
                outset = self._sketched(at, gentle) or (worker.fresh_plan(), cooling)
                members.append(worker.member(worker.anneal(*outset, self._watch)))
            return members

        return [first, *(member for members in self._each_worker(found) for member in members)]

    def _sketched(self, at: int, gentle: Cooling) -> tuple[Routes, Cooling] | None:
        """Where there are hints: a plan from them, with the cooling that does not forget them."""
        if self._sketcher is None:
            return None
        return self._sketcher.sketch(np.random.default_rng(self.rngs[at].getrandbits(64))), gentle

    def _one_long_run(self, first: Member) -> Member:
        """What a run too short for a population does. Several workers share it by regions."""
        hands = self.workers[: max(1, _routes(first) // self.parameters.region_routes)]
        worker = (
            Team(hands, lambda task: self._each_worker(task, len(hands)), self._team_seed) if hands[1:] else hands[0]
        )
        cooling, due = self._founding(1.0, 1, self.parameters.cold), self.parameters.first_glimpse * self.customers
        gentle = cooling._replace(hot=self.parameters.long_sketch_hot)
        plan, cooling = self._sketched(0, gentle) or (first.plan.copy(), cooling)

        def watch(member: Member) -> bool:
            nonlocal due
            if self.iterations >= due:
                due *= 2
                self._report(self._mended(plan), now=True)
            return self._watch(member)

        return worker.member(worker.anneal(plan, cooling, watch))

    def _mended(self, plan: Routes) -> Member:
        """A copy, quenched at high prices. A soft run has no valid plan of its own to show if it is stopped."""
        scale, cold = self.workers[0].scale, self.parameters.cold
        self.scribe.use(scale.times(100)._replace(heat=scale.heat))
        cooling = Cooling(cold, cold, self.parameters.glimpse_length * self.customers)
        return self.scribe.anneal(plan.copy(), cooling, lambda _: self.tracker.expired())

    def _founding(self, share: float, at_once: int, cold: float) -> Cooling:
        """For a run from the greatest heat that takes this share of what is left."""
        iterations = max(1.0, share * (self.budget - self.iterations) / at_once)
        return Cooling(self.parameters.founder_hot, cold, iterations, share * self.tracker.remaining(), softens=True)

    def _breed(self, members: list[Member], spacing: float, size: int) -> None:
        """One round. Each worker breeds in a copy of the population, and hands back the children that got in."""
        quota = min(self.parameters.round_iterations, (self.budget - self.iterations) / len(self.workers))

        def breed(at: int) -> list[Member]:
            worker, rng, own, children = self.workers[at], self.rngs[at], members[:size], []
            until = worker.iterations + quota
            while worker.iterations < until and not self.tracker.expired():
                child = self._child(worker, own, rng)
                if has_chance(own, child.cost, size) and admit(own, child := worker.member(child), spacing, size):
                    children.append(child)
            return children

        for children in self._each_worker(breed):
            for child in children:
                admit(members, child, spacing, size)

    def _child(self, worker: Worker, members: list[Member], rng: Random) -> Member:
        net, parameters, price = self.net, self.parameters, worker.scale.load_price
        mother, *others = rng.sample(members, len(members))
        father = others[0] if others and rng.random() >= parameters.mutant_rate else mother
        hot, length = parameters.child_hot, parameters.child_length
        if father is not mother and len(net.days) > 1 and rng.random() < parameters.period_rate:
            plan, wanted = exchange_periods(worker, mother, rng.choices(others, k=parameters.suitors), rng)
        elif mixed := exchange_routes(net, mother, father, parameters.most_routes, price, rng):
            plan, wanted = mixed
        else:
            hot, length = hot * (parameters.founder_hot / hot) ** rng.random(), parameters.mutant_length
            plan = mother.plan.copy()
            wanted = neighbourhood(net, rng.randrange(self.customers), parameters.mutant_size)
        if not wanted.any():  # the parents meet at the same depots
            wanted[rng.randrange(self.customers)] = True
        iterations = min(max(length * int(wanted.sum()), parameters.child_least), self.budget / 20 + 1)
        return worker.anneal(plan, Cooling(hot, parameters.cold, iterations), self._watch, wanted)

    def _watch(self, member: Member) -> bool:
        self._report(member)
        return self.tracker.expired()

    def _report(self, member: Member, now: bool = False) -> None:
        """Hand a better plan to the tracker. That takes time, so it gets at most a fiftieth of the run."""
        tracker = self.tracker
        is_better = member.cost * self.net.unit < tracker.cost * (1 - 1e-11)
        if is_better and (now or tracker.elapsed() >= self._next_report):
            with self._lock:
                began = tracker.elapsed()
                tracker.offer(tours_of(self.scribe.settled(member.plan), self.vehicles))
                self._next_report = began + min(50 * (tracker.elapsed() - began), 1 + 5 * (tracker.elapsed() - began))


def _routes(member: Member) -> int:
    """The most of any period."""
    return int(np.count_nonzero(member.plan.routes["size"], axis=1).max())
