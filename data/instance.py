"""The fuzzy instance, as every reader delivers it. `data.files.loader.load` is the way in, and validates it."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from data.displayed import Displayed
from data.errors import InputError
from data.fuzzy import Floats, Fuzzy

EARTH_RADIUS_KM = 6371.0088
RULE_CHOICES = {"end_depot": ("any", "start"), "idle": ("relocate", "stay")}
ROUNDINGS = ("nearest", "none", "dimacs")  # of distances: to an integer as in VRPLIB, not at all, or down to a tenth
MATRICES = ("customer_costs", "depot_costs", "return_costs", "customer_times", "depot_times", "return_times")
# What the richer model adds to the paper's.
RICH_KEYS = frozenset({*MATRICES[2:], "time_factor", "window", "penalty", "fixed_cost", "unit_cost", "end"})

Window = tuple[float, float]  # the earliest and the latest time; the latter may be infinite
Point = tuple[float, float]  # (x, y), or (latitude, longitude) in a geographic instance


@dataclass(frozen=True)
class Rules:
    """Where a route may end, and whether an idle vehicle may change depot. The defaults are the paper's."""

    end_depot: str = "any"
    idle: str = "relocate"

    def __post_init__(self) -> None:
        for rule, choices in RULE_CHOICES.items():
            if getattr(self, rule) not in choices:
                raise InputError(f"The rule {rule} is {getattr(self, rule)!r}; it must be {' or '.join(choices)}.")


@dataclass(frozen=True)
class Depot:
    id: str
    point: Point | None = None
    window: Window | None = None  # routes leave within it, and arrive no later than its end


@dataclass(frozen=True)
class Vehicle:
    id: str
    capacity: Fuzzy
    start: str | None = None
    max_duration: float | None = None
    fixed_cost: Fuzzy | None = None  # paid in each period in which it runs a route
    unit_cost: float = 1.0  # multiplies its arc costs, and not its times
    end: str | None = None  # where it stands after the last period


@dataclass(frozen=True)
class Customer:
    id: str
    demand: Fuzzy
    point: Point | None = None
    service: float = 0.0
    window: Window | None = None  # for the start of service
    penalty: Fuzzy | None = None  # the cost of leaving it out; None if it must be served


@dataclass(frozen=True, eq=False)
class Period:
    """One period's customers. A cost matrix has NaN where there is no arc; if None, costs come from distances."""

    customers: tuple[Customer, ...]
    customer_costs: Floats | None = None  # (customers, customers, 4), from row to column
    depot_costs: Floats | None = None  # (depots, customers, 4), from depot to customer
    capacities: dict[str, Fuzzy | None] = field(default_factory=dict)
    name: str | None = None
    return_costs: Floats | None = None  # (depots, customers, 4), from customer to depot; by default `depot_costs`
    customer_times: Floats | None = None  # travel times, laid out as the costs are
    depot_times: Floats | None = None
    return_times: Floats | None = None  # by default `depot_times`

    def capacity(self, vehicle: Vehicle) -> Fuzzy | None:
        """The vehicle's capacity in this period, or None if it is unavailable."""
        return self.capacities.get(vehicle.id, vehicle.capacity)


@dataclass(frozen=True, eq=False, repr=False)
class Instance(Displayed):
    """A fuzzy multi-period multi-depot routing problem."""

    name: str
    depots: tuple[Depot, ...]
    vehicles: tuple[Vehicle, ...]
    periods: tuple[Period, ...]
    rules: Rules = field(default_factory=Rules)
    cost_factor: Fuzzy = field(default=Fuzzy(1.0, 1.0, 1.0, 1.0))
    geographic: bool = False  # points are latitude and longitude, and distances great-circle kilometres
    rounding: str = "none"  # one of ROUNDINGS
    time_factor: Fuzzy | None = None  # where no time matrix applies, time = likely cost (or distance) × this
    units: dict[str, str] = field(default_factory=dict)  # words for reports, under "load", "cost" and "time"
    reading: dict[str, Any] = field(default_factory=dict)  # the options of the loader that made it

    @property
    def rounded(self) -> bool:
        """Whether distances are rounded to the nearest integer."""
        return self.rounding == "nearest"

    @property
    def rich_keys(self) -> frozenset[str]:
        """Those of RICH_KEYS that are in use."""
        customers = [customer for period in self.periods for customer in period.customers]
        used = {key: any(getattr(period, key) is not None for period in self.periods) for key in MATRICES} | {
            "time_factor": self.time_factor is not None,
            "window": any(depot.window for depot in self.depots) or any(customer.window for customer in customers),
            "penalty": any(customer.penalty for customer in customers),
            "fixed_cost": any(vehicle.fixed_cost for vehicle in self.vehicles),
            "unit_cost": any(vehicle.unit_cost != 1 for vehicle in self.vehicles),
            "end": any(vehicle.end is not None for vehicle in self.vehicles),
        }
        return frozenset(key for key in RICH_KEYS if used[key])

    def with_rules(self, end_depot: str | None = None, idle: str | None = None) -> "Instance":
        """The same instance with either rule overridden."""
        return replace(self, rules=Rules(end_depot or self.rules.end_depot, idle or self.rules.idle))

    def distance(self, origins: ArrayLike, targets: ArrayLike) -> Any:
        """Distances between points. The last axis holds the two coordinates, and the others broadcast."""
        one, other = np.asarray(origins, dtype=float), np.asarray(targets, dtype=float)
        if self.geographic:
            one, other = np.radians(one), np.radians(other)
            north, east = (np.sin((one[..., axis] - other[..., axis]) / 2) ** 2 for axis in (0, 1))
            haversine = north + np.cos(one[..., 0]) * np.cos(other[..., 0]) * east
            length = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
        else:
            length = np.hypot(one[..., 0] - other[..., 0], one[..., 1] - other[..., 1])
        if self.rounding == "dimacs":
            return np.floor(10 * length + 1e-9) / 10  # so that 0.7 − 0.4 is not cut down to 0.2
        return np.floor(length + 0.5) if self.rounded else length

    def __repr__(self) -> str:
        customers = sum(len(period.customers) for period in self.periods)
        return (
            f"<Instance {self.name!r}: {len(self.periods)} periods, {customers} customers, "
            f"{len(self.depots)} depots, {len(self.vehicles)} vehicles>"
        )
