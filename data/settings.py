"""The choices that turn a fuzzy instance into a crisp problem."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

from numpy.typing import ArrayLike

from data.errors import InputError
from data.fuzzy import RANKINGS

# A load or duration may pass its limit by this fraction, so that rounding never rejects an exactly full route.
# Every method and the checker use this one value.
LIMIT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Settings:
    """α is the credibility asked of the capacity rows; β and the ranking make the costs crisp."""

    alpha: float = 0.7
    beta: float = 0.8
    ranking: str = "yager1"

    def __post_init__(self) -> None:
        for name, value in (("alpha", self.alpha), ("beta", self.beta)):
            if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= value <= 1:
                raise InputError(f"{name} is {value!r}; it must be a number from 0 to 1.")
        if not isinstance(self.ranking, str) or self.ranking not in RANKINGS:
            raise InputError(f"There is no ranking {self.ranking!r}; choose from {', '.join(RANKINGS)}.")

    def __str__(self) -> str:
        return f"α = {self.alpha:g}, β = {self.beta:g}, {self.ranking}"

    def overridden(self, alpha: float | None, beta: float | None, ranking: str | None) -> "Settings":
        """With each value that is given."""
        return Settings(
            self.alpha if alpha is None else alpha, self.beta if beta is None else beta, ranking or self.ranking
        )

    def rank(self, cost: ArrayLike) -> Any:
        """A fuzzy cost, or an array of them, made crisp."""
        return RANKINGS[self.ranking](cost, self.beta)

    @property
    def mu(self) -> float:
        """The least μ that row (40) allows. Row (24) only tightens as μ grows, so no other value helps."""
        return max(0.0, 2 * self.alpha - 1)

    @property
    def level(self) -> float:
        """h = 1 − μ, the level at which row (24) cuts demands and capacities."""
        return 1 - self.mu
