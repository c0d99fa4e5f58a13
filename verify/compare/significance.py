"""Friedman's test, and Wilcoxon's signed-rank tests with Holm's correction. Each instance is one observation."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from scipy import stats

from data.fuzzy import Floats
from verify.compare.summary import Case
from verify.reports.decimals import Number
from verify.reports.document import Block, Paragraph, Table
from verify.reports.wording import NOTHING, percent

LEVEL = 0.05
_FEWEST_FOR_FRIEDMAN = 5
_FEWEST_FOR_WILCOXON = 6  # with five pairs, even five wins give p = 0.0625


def excess_over_best(cases: Sequence[Case], methods: Sequence[str]) -> Floats:
    """[instance, method]: the mean cost over the best method's, less 1; infinite without a valid plan."""
    means = [[np.inf if (mean := case.mean(method)) is None else mean for method in methods] for case in cases]
    table = np.array([row for row in means if min(row) < np.inf]).reshape(-1, len(methods))
    best = table.min(axis=1, keepdims=True)
    return np.round((table - best) / np.maximum(best, 1e-300), 8)  # what differs only by rounding is a tie


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(1, adjusted[np.argsort(order)]).tolist()


def blocks(cases: Sequence[Case], methods: Sequence[str]) -> Iterator[Block]:
    if len(methods) < 2:
        yield Paragraph("There is one method, so there is nothing to test.")
        return
    excess = excess_over_best(cases, methods)
    excess = np.where(np.isfinite(excess), excess, 1 + 2 * excess.max(initial=0, where=np.isfinite(excess)))
    yield Paragraph(
        "The tests are paired by instance, on each method's mean cost relative to the best method's. Seeds are not "
        "counted as observations. A method without a valid plan ranks last. The saving is a share of the other's cost. "
        "The effect size is the matched-pairs rank-biserial correlation: +1 if the method wins wherever "
        "the two differ, and −1 if it always loses."
    )
    yield Paragraph(_friedman(excess, methods))
    pairs = list(combinations(range(len(methods)), 2))
    differences = {pair: excess[:, pair[0]] - excess[:, pair[1]] for pair in pairs}
    testable = [pair for pair in pairs if np.count_nonzero(differences[pair]) >= _FEWEST_FOR_WILCOXON]
    raw = [float(stats.wilcoxon(differences[pair][differences[pair] != 0]).pvalue) for pair in testable]
    adjusted = dict(zip(testable, holm([*raw, *[1.0] * (len(pairs) - len(raw))]), strict=False))
    # The least p that so many instances could give, had one method won them all.
    floors = holm([min(1.0, 2.0 ** (1 - int(np.count_nonzero(differences[pair])))) for pair in pairs])
    needed = math.floor(1 + math.log2(len(pairs) / LEVEL)) + 1
    rows = []
    for (pair, difference), floor in zip(differences.items(), floors, strict=True):
        one, other = (methods[at] for at in pair)
        effect, differing = rank_biserial(difference), np.count_nonzero(difference)
        finding = "no significant difference"
        if adjusted.get(pair, 1) < LEVEL:
            finding = f"{one if effect > 0 else other} is better"
        elif floor >= LEVEL:
            finding = f"too few data: {differing} instances differ, and even a clean sweep needs {needed}"
        saving = percent(_median_saving(cases, one, other))
        score = f"{(difference < 0).sum()} / {(difference == 0).sum()} / {(difference > 0).sum()}"
        p_value = Number(f"{adjusted[pair]:.3g}", adjusted[pair]) if pair in adjusted else NOTHING
        rows.append((one, other, saving, f"{effect:+.2f}" if differing else NOTHING, score, p_value, finding))
    effects = ("Median saving", "Effect size")
    yield Table(("Method", "Against", *effects, "Wins / ties / losses", "Wilcoxon p, Holm", f"At {LEVEL:g}"), rows)


def rank_biserial(difference: Floats) -> float:
    """The signed ranks' share of all ranks: 1 if every difference is negative, and −1 if every one is positive."""
    ranks = stats.rankdata(np.abs(differing := difference[difference != 0]))
    return float(-np.sign(differing) @ ranks / ranks.sum()) + 0.0 if len(ranks) else 0.0


def _median_saving(cases: Sequence[Case], one: str, other: str) -> float | None:
    means = [(case.mean(one), case.mean(other)) for case in cases]
    savings = [1 - own / theirs for own, theirs in means if own is not None and theirs]
    return float(np.median(savings)) if savings else None


def _friedman(excess: Floats, methods: Sequence[str]) -> str:
    if len(methods) < 3:
        return "Friedman's test needs three methods, so it is not made."
    if len(excess) < _FEWEST_FOR_FRIEDMAN:
        return (
            f"Friedman's test: too few data. There are {len(excess)} instances, and {_FEWEST_FOR_FRIEDMAN} are needed."
        )
    if not excess.any():
        return "Friedman's test: the methods tie on every instance."
    statistic, p_value = stats.friedmanchisquare(*excess.T)
    ranks = ", ".join(
        f"{name} {rank:.2f}" for name, rank in zip(methods, stats.rankdata(excess, axis=1).mean(axis=0), strict=True)
    )
    return (
        f"Friedman's test over {len(excess)} instances: χ² = {statistic:.2f}, p = {p_value:.3g}. Mean ranks: {ranks}."
    )
