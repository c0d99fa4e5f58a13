"""What the loop of rounds asks of a solver."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol

from data.errors import InputError, quote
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


class Listener(Protocol):
    """Hears what a solver finds as it finds it, so that nothing is lost if the solver is left behind."""

    def on_solution(self, values: Floats) -> None:
        """An integer solution, which may hold subtours."""

    def on_bound(self, bound: float) -> None:
        """A bound of the search so far; a negative one says nothing. It may come thousands of times a second."""

    def on_end(self, outcome: Outcome) -> None: ...


class Backend(Protocol):
    def add_rows(self, rows: Sequence[Row]) -> None: ...

    def solve(self, start: dict[int, float] | None, listener: Listener) -> Outcome:
        """Solve the integer model on one core, within the tracker's limits."""


def failure(solver: str, cause: str) -> InputError:
    return InputError(f"The solver {quote(solver)} failed on this model: {cause.strip()}")


@contextmanager
def failures_of(solver: str, kind: type[Exception], describe: Callable[[Any], str] = str) -> Iterator[None]:
    """Report a solver's own errors, such as the size limit of its licence, without a traceback."""
    try:
        yield
    except kind as error:
        raise failure(solver, describe(error)) from None
