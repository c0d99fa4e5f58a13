"""Plans: by id for users and files (`Plan`), and by position for the methods (`Tour`)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Route:
    """One vehicle's trip in one period, from its start depot through its customers to its end depot."""

    vehicle: str
    start: str
    end: str
    customers: tuple[str, ...]


@dataclass(frozen=True)
class Plan:
    """The routes of each period. A vehicle without a route is idle."""

    periods: Sequence[Sequence[Route]]

    def __post_init__(self) -> None:
        object.__setattr__(self, "periods", tuple(tuple(routes) for routes in self.periods))

    def to_dict(self) -> dict[str, Any]:
        """The `plan` object of result format 1."""
        return {
            "periods": [
                {"routes": [vars(route) | {"customers": list(route.customers)} for route in routes]}
                for routes in self.periods
            ]
        }


class Tour(NamedTuple):
    """A route by positions in the instance's lists, counted from 0."""

    vehicle: int
    start: int
    end: int
    customers: tuple[int, ...]


Tours = Sequence[Sequence[Tour]]  # for each period, its non-empty tours
