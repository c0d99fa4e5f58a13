"""Possibility, necessity and credibility that one fuzzy number is at most another, from their definitions."""

import math
from collections.abc import Iterable

from data.fuzzy import Fuzzy
from data.settings import LIMIT_TOLERANCE


def possibility(amount: Fuzzy, limit: Fuzzy) -> float:
    """Pos{amount ≤ limit}: the height at which the rising side of `amount` meets the falling side of `limit`."""
    if amount.core_low <= limit.core_high:
        return 1.0
    overlap = limit.high - amount.low
    return 0.0 if overlap <= 0 else overlap / (overlap + amount.core_low - limit.core_high)


def necessity(amount: Fuzzy, limit: Fuzzy) -> float:
    """Nec{amount ≤ limit} = 1 − Pos{amount > limit}."""
    overlap = amount.high - limit.low
    if overlap <= 0:
        return 1.0
    if amount.core_high >= limit.core_low:
        return 0.0
    return 1 - overlap / (overlap + limit.core_low - amount.core_high)


def credibility(amount: Fuzzy, limit: Fuzzy) -> float:
    """Cr = (Pos + Nec) / 2."""
    return (possibility(amount, limit) + necessity(amount, limit)) / 2


def credibility_reached(amount: Fuzzy, limit: Fuzzy) -> float:
    """Cr{amount ≤ limit}, with the allowance for rounding."""
    return credibility(amount, _with_tolerance(limit))


def holds(amount: Fuzzy, limit: Fuzzy, alpha: float) -> bool:
    """Rows (24) and (25): Cr ≥ α above one half. At or below it they ask more, namely likely amount ≤ likely limit."""
    if alpha > 0.5:
        return credibility_reached(amount, limit) >= alpha
    return amount.core_high <= _with_tolerance(limit).core_low


def _with_tolerance(limit: Fuzzy) -> Fuzzy:
    return Fuzzy(*(point * (1 + LIMIT_TOLERANCE) for point in limit))


def total(numbers: Iterable[Fuzzy]) -> Fuzzy:
    return Fuzzy(*map(math.fsum, zip(Fuzzy.of(0), *numbers, strict=True)))
