"""What the loop of rounds asks of a solver."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from data.fuzzy import Floats
from model.milp.columns import Row


class Outcome(NamedTuple):
    """Of one solve. The bound is in the model's units, and holds for the rows that the solver had."""

    finished: bool  # solved to optimality, or proved infeasible
    bound: float | None = None
    values: Floats | None = None

    @property
    def infeasible(self) -> bool:
        return self.finished and self.values is None


class Backend(Protocol):
    def add_rows(self, rows: Sequence[Row]) -> None: ...

    def solve(self, start: dict[int, float] | None, on_solution: Callable[[Floats], None]) -> Outcome:
        """Solve the integer model, and hand over each integer solution that is met."""
