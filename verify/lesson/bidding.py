"""The lesson's auction, worked bid by bid on a few customers."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from data.fuzzy import Floats
from data.problem import Problem
from verify.reports.document import Block, Heading, Paragraph, Table
from verify.reports.wording import NOTHING, chain, number

_MOST_CUSTOMERS, _MOST_BIDS_SHOWN = 4, 20


class Bid(NamedTuple):
    bidder: int
    wanted: int
    best: float  # its cost plus its price
    second: float
    price: float  # after the bid
    outbid: int | None


def bids(costs: Floats, epsilon: float) -> Iterator[Bid]:
    """One phase of `heuristics.hgsa.auction`, told as it goes. The costs must be finite."""
    prices, owners, waiting = np.zeros(len(costs)), dict[int, int](), deque(range(len(costs)))
    while waiting:
        outlay = costs[bidder := waiting.popleft()] + prices
        wanted, other = np.argsort(outlay, kind="stable")[:2].tolist()
        prices[wanted] += outlay[other] - outlay[wanted] + epsilon
        outbid, owners[wanted] = owners.get(wanted), bidder
        waiting.extend(() if outbid is None else [outbid])
        yield Bid(bidder, wanted, outlay[wanted], outlay[other], prices[wanted], outbid)


def blocks(problem: Problem, t: int) -> Iterator[Block]:
    period = problem.periods[t]
    size = min(period.size, _MOST_CUSTOMERS)
    names = [*(customer.id for customer in period.fuzzy.customers[:size]), "depot"]
    costs = np.zeros((size + 1, size + 1))
    costs[:size, :size] = period.cost.customers[:size, :size]
    costs[size, :size], costs[:size, size] = (m.min(axis=0)[:size] for m in (period.cost.depots, period.cost.returns))
    ordinary = costs[np.isfinite(costs) & (costs > 0)]
    typical = float(np.median(ordinary)) if ordinary.size else 1.0
    epsilon = 10.0 ** math.floor(math.log10(typical / 4))
    costs = np.round(costs / epsilon) * epsilon  # so that every sum can be done in the head
    story = list(bids(np.minimum(costs, 100 * epsilon * round(typical / epsilon)), epsilon))
    yield Heading("One auction, bid by bid", 3)
    yield Paragraph(
        f"Take {size} of the customers of period {t + 1}, and one dummy depot that stands for the nearest real one. "
        "Each row needs a successor of its own among the columns. These are the costs, rounded:"
    )
    shown = [[number(cost) if cost < np.inf else NOTHING for cost in row] for row in costs]
    yield Table(("From", *names), [(name, *row) for name, row in zip(names, shown, strict=True)])
    yield Paragraph(
        "All prices start at 0. A bidder wants the successor with the least cost plus price. It raises that price by "
        f"its lead over the second best, plus ε = {epsilon:g}, and whoever held it must bid again."
    )
    rows = [
        (
            at,
            names[bid.bidder],
            names[bid.wanted],
            *map(number, bid[2:5]),
            NOTHING if bid.outbid is None else names[bid.outbid],
        )
        for at, bid in enumerate(story[:_MOST_BIDS_SHOWN], start=1)
    ]
    yield Table(("Bid", "Bidder", "Wants", "Cost + price", "Second best", "New price", "Outbids"), rows)
    held = sorted({bid.bidder: bid.wanted for bid in story}.items())
    yield Paragraph(
        f"After {len(story)} bids each has a successor: {'; '.join(chain((names[a], names[b])) for a, b in held)}. "
        f"No assignment is cheaper by more than {size + 1} ε. HGSA repeats this with a shrinking ε."
    )
