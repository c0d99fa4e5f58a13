"""Which plans live on. Members keep a distance from each other, so that the best one's copies do not take over."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from heuristics.plus.worker import Member


def distance(one: Member, other: Member) -> int:
    """How many customers lie between other stops in the one plan than in the other."""
    return int(np.count_nonzero(one.links != other.links))


def mean_distance(members: Sequence[Member]) -> float:
    return float(np.mean([distance(*pair) for pair in combinations(members, 2)] or 0))


def has_chance(members: Sequence[Member], cost: float, size: int) -> bool:
    """Whether a child is worth a closer look. One that costs just what a member does is most likely its twin."""
    if cost == math.inf:
        return members[-1].cost == math.inf
    is_twin = any(abs(cost - member.cost) <= 1e-12 * cost for member in members)
    return not is_twin and (len(members) < size or cost < members[-1].cost)


def admit(members: list[Member], child: Member, spacing: float, size: int) -> bool:
    """Let a child in if it is cheaper than every member within the spacing. Those leave, and so do the dearest.

    The members are sorted by cost, and stay so.
    """
    near = [distance(child, member) <= spacing for member in members]
    rival = min((member.cost for member, is_near in zip(members, near, strict=True) if is_near), default=np.inf)
    if child.cost > rival:
        return False
    others = [member for member, is_near in zip(members, near, strict=True) if not is_near]
    members[:] = sorted([child, *others], key=lambda member: member.cost)[:size]
    return any(member is child for member in members)
