"""The lesson's parts on subtours: the lazy rows round by round, and the classical choices side by side."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from data.errors import InputError
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run
from data.running.tracker import Tracker
from model import milp
from model.assembly.build import SUBTOUR_TREATMENTS, build_model, subtour_row_count
from model.assembly.parameters import Units
from model.milp.rounds import Round, solve_model
from model.written.algebra import families
from verify.lesson import typeset
from verify.reports.document import Block, Paragraph, Picture, Table
from verify.reports.figures import colour, new_axes
from verify.reports.maps import draw_period
from verify.reports.wording import NOTHING, number

_MOST_PICTURES = 5


def solve_lazily(problem: Problem, limits: Limits) -> tuple[Run, list[Round]]:
    """The paper's rows alone, with (28) added as they are needed."""
    rounds: list[Round] = []
    tracker = Tracker("milp", problem, limits)
    return solve_model(
        build_model(problem, "lazy", Units.for_solvers(problem)), tracker, "highs", False, rounds
    ), rounds


def _draw_bounds(rounds: list[Round]) -> Any:
    axes = new_axes("round", "lower bound")
    axes.plot(range(1, len(rounds) + 1), [each.cost for each in rounds], "o-", color=colour(0))
    axes.xaxis.get_major_locator().set_params(integer=True)
    return axes.figure


def round_by_round(problem: Problem, run: Run, rounds: list[Round]) -> Iterator[Block]:
    instance = problem.instance
    yield Paragraph(
        "Rows (28) are too many to write down, so the solver starts with none. Its answer may then hold subtours: "
        "cycles of customers that touch no depot. Such an answer is no plan, but its cost is a lower bound. A callback "
        "notes every subtour that the solver meets, their rows are added for each vehicle, and the model is "
        "solved again."
    )

    def listed(each: Round) -> str:
        names = ((t, ", ".join(instance.periods[t].customers[i].id for i in cycle)) for t, cycle in each.cycles)
        return "; ".join(f"{{{members}}} in period {t + 1}" for t, members in names) or "none"

    rows = [(at, number(each.cost), each.rows_added, listed(each)) for at, each in enumerate(rounds, start=1)]
    yield Table(("Round", "Bound", "Rows added", "Subtours in its answer"), rows)
    endings = {"optimal": f"to prove the optimum {number(run.cost)}", "infeasible": "to prove that there is no plan"}
    ending = endings.get(run.status, "before the limit, without a proof")
    yield Paragraph(
        f"{run.stats.get('lazy_rows', 0):,} of the {subtour_row_count(problem):,} possible rows were added {ending}.",
        True,
    )
    shown = [(at, t) for at, each in enumerate(rounds) for t in sorted({t for t, _ in each.cycles})]
    for at, t in shown[:_MOST_PICTURES]:
        cycles = [cycle for period, cycle in rounds[at].cycles if period == t]
        routes = problem.plan(rounds[at].tours).periods[t]
        yield Picture(f"Round {at + 1}, period {t + 1}.", partial(draw_period, instance, t, routes, cycles))
    if len(rounds) > 1:
        yield Picture("The bound rises until an answer has no subtour.", partial(_draw_bounds, rounds))


def side_by_side(problem: Problem, lazy: Run, strengthened: Run, limits: Limits) -> Iterator[Block]:
    yield Paragraph(
        'There are other ways to exclude subtours. "all" writes every row (28). "mtz", after Miller, Tucker and '
        "Zemlin, gives each customer a number u between 0 and M, so that a cycle would have to keep rising."
    )
    yield from _formulas(problem, "mtz")
    yield Paragraph(
        '"flow", after Gavish and Graves, carries a count g along the route, and g′ is what it brings home. '
        "A cycle would have to gain for ever."
    )
    yield from _formulas(problem, "flow")
    yield Paragraph(
        "A higher LP bound tends to mean a smaller search. Rows (28) hold for each vehicle apart, so the LP can slip "
        "past them by sharing a cycle among vehicles. The last line adds our cuts, which sum over the vehicles; that "
        "is the default."
    )
    rows, refusals = [], []
    for name in SUBTOUR_TREATMENTS:
        try:
            rows.append(
                _line(name, lazy if name == "lazy" else milp.solve(problem, limits, strengthen=False, subtours=name))
            )
        except InputError as refusal:
            refusals.append(Paragraph(str(refusal)))
    rows.append(_line("lazy, strengthened", strengthened, "cut_bound"))
    yield Table(("--subtours", "Variables", "Rows", "LP bound", "Cost", "Status", "Integer solves"), rows)
    yield from refusals


def _formulas(problem: Problem, treatment: str) -> Iterator[Block]:
    for family in families(build_model(problem, treatment)):
        if family.label == treatment:
            yield Paragraph(family.meaning)
            yield typeset.formula(family)


def _line(name: str, run: Run, bound: str = "lp_bound") -> tuple[str, ...]:
    sizes = (f"{run.stats[key]:,}" if key in run.stats else NOTHING for key in ("variables", "rows"))
    return (name, *sizes, number(run.stats.get(bound)), number(run.cost), run.status, str(run.stats.get("rounds", 0)))
