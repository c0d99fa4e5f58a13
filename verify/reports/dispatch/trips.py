"""A checked plan, stop by stop. Every sheet, map and file of a plan is written from this."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from data.instance import Customer, Depot, Instance
from data.running.result import Result
from verify.judge.plans import CheckedRoute, check_plan
from verify.judge.schedule import Schedule, Stop
from verify.judge.unserved import as_claimed
from verify.reports.dispatch.idle import idle_moves
from verify.reports.dispatch.units import Units


class Call(NamedTuple):
    """A stop. The first of a trip has no leg and no arrival."""

    place: Depot | Customer
    leg: float | None
    so_far: float
    timing: Stop | None

    @property
    def customer(self) -> Customer | None:
        return self.place if isinstance(self.place, Customer) else None


class Trip(NamedTuple):
    period: int  # counted from 1
    vehicle: str
    calls: list[Call]
    checked: CheckedRoute
    schedule: Schedule

    @property
    def length(self) -> float:
        return self.calls[-1].so_far

    def time_at(self, call: Call) -> float:
        """When it most likely arrives there, or when it leaves its first depot."""
        return call.timing.arrival.likely if call.timing else self.schedule.leave


class Dispatch:
    """The best plan of a result, which must be valid. Without a plan, `check` is None and the lists are empty."""

    def __init__(self, instance: Instance, result: Result) -> None:
        self.instance, self.result, self.units = instance, result, Units(instance)
        self.plan = plan = result.best.plan if result.best else None
        self.check = check_plan(as_claimed(instance, result), plan, result.settings) if plan else None
        self._depots = {depot.id: depot for depot in instance.depots}
        self._customers = [{customer.id: customer for customer in period.customers} for period in instance.periods]
        self.position = {vehicle.id: at for at, vehicle in enumerate(instance.vehicles)}
        self.trips = sorted(self._trips(), key=lambda trip: (trip.period, self.position[trip.vehicle]))
        self.moves = idle_moves(instance, self.check) if self.check else []
        absent = self.check.left_out if self.check else ()
        self.left_out = [(each.period, self._customers[each.period - 1][each.customer]) for each in absent]

    def _trips(self) -> Iterator[Trip]:
        for checked in self.check.routes if self.check else ():
            route, schedule, customers = checked.route, checked.schedule, self._customers[checked.period - 1]
            assert schedule, "a valid plan takes no missing arc"
            places: list[Depot | Customer] = [self._depots[route.start]]
            places += [*(customers[name] for name in route.customers), self._depots[route.end]]
            legs = [stop.cost.likely for stop in schedule.stops]
            if self.units.straight:
                points = [place.point or () for place in places]
                legs = self.instance.distance(points[:-1], points[1:]).tolist()
            calls = map(Call, places, [None, *legs], accumulate(legs, initial=0.0), [None, *schedule.stops])
            yield Trip(checked.period, route.vehicle, list(calls), checked, schedule)
