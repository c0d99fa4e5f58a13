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


@dataclass(frozen=True)
class Vehicle:
    id: str
    capacity: Fuzzy
    start: str | None = None
    max_duration: float | None = None


@dataclass(frozen=True)
class Customer:
    id: str
    demand: Fuzzy
    point: Point | None = None
    service: float = 0.0


@dataclass(frozen=True, eq=False)
class Period:
    """One period's customers. A cost matrix has NaN where there is no arc; if None, costs come from distances."""

    customers: tuple[Customer, ...]
    customer_costs: Floats | None = None  # (customers, customers, 4), from row to column
    depot_costs: Floats | None = None  # (depots, customers, 4), in both directions
    capacities: dict[str, Fuzzy | None] = field(default_factory=dict)
    name: str | None = None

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
    rounded: bool = False  # distances are rounded to the nearest integer, as in VRPLIB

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
        return np.floor(length + 0.5) if self.rounded else length

    def __repr__(self) -> str:
        customers = sum(len(period.customers) for period in self.periods)
        return (
            f"<Instance {self.name!r}: {len(self.periods)} periods, {customers} customers, "
            f"{len(self.depots)} depots, {len(self.vehicles)} vehicles>"
        )
