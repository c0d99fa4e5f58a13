"""The certificate of a bound: the multipliers of each step that mattered, node by node. See docs/certificates.md."""

from collections.abc import Collection
from dataclasses import asdict
from typing import Any, NamedTuple

from model.bcp.context import Context
from model.bcp.duals import Duals
from model.bcp.fleet import IDLE
from model.bcp.loops.counting import PAIR, VISITS
from model.bcp.rows import Row

FORMAT = "fuzzyvrp-certificate/1"


class Step(NamedTuple):
    duals: Duals
    bound: float
    narrowed: Collection[int]
    listed: Collection[int]


class Chapter:
    """One node's part of the proof. It keeps nothing unless a certificate is `wanted`."""

    def __init__(self, wanted: bool) -> None:
        self.wanted, self.steps, self.children = wanted, list[Step](), list[tuple[Row, Chapter]]()

    def note(self, duals: Duals, bound: float, narrowed: Collection[int] = (), listed: Collection[int] = ()) -> None:
        """Duals that raise the node's bound, or that narrow some periods. Only the last that raised it are needed."""
        if self.wanted:
            kept = [step for step in self.steps if step.narrowed or (narrowed and step.duals is not duals)]
            self.steps = [*kept, Step(duals, bound, narrowed, listed)]

    def copy(self) -> "Chapter":
        """Of one without children."""
        other = Chapter(self.wanted)
        other.steps = list(self.steps)
        return other

    def split(self, sides: tuple[Row, Row]) -> list["Chapter"]:
        chapters = [Chapter(self.wanted) for _ in sides]
        self.children = list(zip(sides, chapters, strict=True)) if self.wanted else []
        return chapters


def certificate(context: Context, root: Chapter, bound: float | None) -> dict[str, Any]:
    """For a bound in the instance's units; None says that there is no plan."""
    problem, networks, cuts = context.fleet.problem, context.networks, dict[Row, int]()
    nodes, waiting = [], [(root, list[Row]())]
    enough = 10 * (context.ceiling if bound is None else bound / context.unit + 1)
    for chapter, sides in waiting:
        nodes.append(
            node := dict[str, Any](steps=[_step(context, step, enough, sides, cuts) for step in chapter.steps])
        )
        if children := chapter.children:
            node["branch"] = _branch(context, children[0][0]) | {"children": [len(waiting), len(waiting) + 1]}
            waiting += [(child, [*sides, side]) for side, child in children]
    team_of = {k: g for g, team in enumerate(context.fleet.teams) for k in team}
    return {
        "format": FORMAT,
        "instance": problem.instance.name,
        "settings": asdict(problem.settings),
        "rules": asdict(problem.instance.rules),
        "bound": bound,
        "grain": _short(context.grain * context.unit),
        "teams": [team_of[k] for k in range(problem.vehicle_count)],
        "memories": [
            [networks[t].neighbours[i, : networks[t].remembers[i]].tolist() for i in range(period.size)]
            for t, period in enumerate(problem.periods)
        ],
        "cuts": [_cut(row) for row in cuts],
        "nodes": nodes,
    }


def _short(value: float) -> float:
    return float(f"{value:.13g}")


def _step(context: Context, step: Step, enough: float, sides: list[Row], cuts: dict[Row, int]) -> dict[str, Any]:
    """A share of the duals proves that share of their bound. Needlessly large ones coarsen the checker's numbers."""
    layout, unit = context.layout, context.unit * (enough / max(enough, step.bound))
    flow, added = [_short(value) for value in step.duals.flow * unit], dict[Row, float]()
    for row, dual in zip(step.duals.rows, step.duals.added, strict=True):
        added[row] = added.get(row, 0.0) + _short(abs(dual) * unit)
    return {
        "prizes": [flow[first : first + size] for first, size in zip(layout.first_row, layout.sizes, strict=False)],
        "potentials": [[*place, flow[at]] for place, at in layout.places.items() if flow[at]],
        "cuts": [[cuts.setdefault(row, len(cuts)), dual] for row, dual in added.items() if not row.is_branch],
        "branches": [added.pop(side, 0.0) for side in sides],
        "narrow": sorted(step.narrowed),
        "enumerate": sorted(step.listed),
    }


def _cut(row: Row) -> dict[str, Any]:
    rank1 = {"weights": list(row.weights), "denominator": row.denominator, "memory": sorted(map(list, row.memory))}
    return {"period": row.period, "members": list(row.members)} | (rank1 if row.weights else {})


def _branch(context: Context, low: Row) -> dict[str, Any]:
    if low.kind in (PAIR, VISITS):
        return {"pair" if low.kind == PAIR else "customer": [low.period, *low.members]}
    moves = context.fleet.moves
    keys = [[*(int(field[at]) for field in moves[:4]), bool(moves.kind[at] != IDLE)] for at in low.members]
    return {"moves": keys, "at_most": int(low.upper)}
