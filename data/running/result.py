"""What the methods return, and result format 1."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

from data.displayed import Displayed
from data.instance import Rules
from data.plan import Plan
from data.settings import Settings

RESULT_FORMAT = "fuzzyvrp-result/1"
OPTIMALITY_TOLERANCE = 1e-6  # relative: a plan this close to a proved bound is optimal

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def optimality_gap(cost: float | None, bound: float | None) -> float | None:
    """(cost − bound) / bound, where that is defined."""
    if cost is None or bound is None:
        return None
    if bound <= 0:
        return 0.0 if cost == bound else None
    return (cost - bound) / bound


def meets_bound(cost: float, bound: float) -> bool:
    """Whether the bound proves a plan of this cost optimal."""
    return cost - bound <= OPTIMALITY_TOLERANCE * bound


def undercuts_bound(cost: float, bound: float) -> bool:
    """Whether a plan of this cost shows the bound to be wrong."""
    return bound - cost > OPTIMALITY_TOLERANCE * bound


class TracePoint(NamedTuple):
    """The best cost and bound at one moment of a run."""

    seconds: float
    cost: float | None
    bound: float | None


@dataclass(frozen=True)
class Run:
    """The outcome of one method on one problem. `bound` is a proved lower bound, never an estimate."""

    method: str
    status: Status
    cost: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    seed: int = 0
    plan: Plan | None = field(default=None, repr=False)
    bound_source: str | None = None
    trace: tuple[TracePoint, ...] = field(default=(), repr=False)
    stats: dict[str, Any] = field(default_factory=dict, repr=False)  # the method's own counters, as JSON values
    certificate: dict[str, Any] | None = field(default=None, repr=False, compare=False)  # the proof of its bound

    @property
    def gap(self) -> float | None:
        return optimality_gap(self.cost, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """One entry of `runs` in result format 1."""
        keys = ("method", "status", "cost", "bound", "gap", "seconds", "seed", "bound_source", "stats")
        return {key: getattr(self, key) for key in keys} | {
            "plan": self.plan.to_dict() if self.plan else None,
            "trace": [list(point) for point in self.trace],
        }


class Unserved(NamedTuple):
    """A customer that a plan leaves out although it has no penalty."""

    period: int  # counted from 1
    customer: str
    reason: str = ""


@dataclass(frozen=True)
class Result(Displayed):
    """The runs of one job on one instance."""

    instance: str
    settings: Settings
    runs: tuple[Run, ...]
    rules: Rules | None = None  # the rules in force, after any override
    notes: tuple[str, ...] = ()  # what a reader must know, such as why there is no plan
    reading: dict[str, Any] = field(default_factory=dict)  # the options with which the instance was read
    kept_periods: int = 0  # these first periods were given; statuses and bounds are about the plans that keep them
    unserved: tuple[Unserved, ...] | None = None  # if a tuple, they are about the plans that serve as much demand

    @property
    def best(self) -> Run | None:
        """The first run with the cheapest plan."""
        costs = [(run.cost, position) for position, run in enumerate(self.runs) if run.cost is not None]
        if not costs:
            return None
        least = min(costs)[0]
        return next(self.runs[position] for cost, position in costs if cost <= least * (1 + 1e-12))

    @property
    def bound(self) -> float | None:
        """The highest bound that any run proved."""
        return max((run.bound for run in self.runs if run.bound is not None), default=None)

    def to_dict(self) -> dict[str, Any]:
        """Result format 1."""
        return {
            "format": RESULT_FORMAT,
            "instance": self.instance,
            "settings": asdict(self.settings),
            "rules": asdict(self.rules) if self.rules else None,
            "reading": self.reading,
            "kept_periods": self.kept_periods,
            "unserved": None if self.unserved is None else [each._asdict() for each in self.unserved],
            "notes": list(self.notes),
            "runs": [run.to_dict() for run in self.runs],
        }
