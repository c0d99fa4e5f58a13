"""Possibility, necessity and credibility that one fuzzy number is at most another, from their definitions."""

from data.fuzzy import Fuzzy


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
