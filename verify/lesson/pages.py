"""The lesson as a whole, or the one part that was asked for."""

from dataclasses import replace

from data.errors import InputError
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Result
from data.settings import Settings
from model import milp
from model.assembly.build import build_model, variable_count
from verify.judge.claims import assure
from verify.judge.plans import check_plan
from verify.lesson import fuzziness, heuristic, removal, rows, subtours
from verify.reports import single
from verify.reports.document import Block, Document, Heading, Paragraph
from verify.running.jobs import Source, as_instance, conclude
from verify.running.supervisor import interruptibly

LESSON_SECONDS, REMOVAL_SECONDS = 4.0, 60.0  # for each solve, when no limit is given
_MOST_VARIABLES = 30_000
_REMOVED_IN_THE_LESSON = ("28", "34", "25")


def lesson(problem: Problem, row: object, without: object, limits: Limits) -> Document:
    return interruptibly(lambda: _lesson(problem, row, without, limits), limits.stop)


def _lesson(problem: Problem, row: object, without: object, limits: Limits) -> Document:
    if not any(period.size for period in problem.periods):
        raise InputError("The instance has no customers, so there is nothing to explain.")
    if variable_count(problem) > _MOST_VARIABLES:
        raise InputError(
            f"This instance's model has {variable_count(problem):,} variables, and explain takes up to "
            f"{_MOST_VARIABLES:,}. Teach on a small one, such as small_example."
        )
    m, blocks = build_model(problem), list[Block]()
    title = f"The formulation, on {problem.instance.name} at {problem.settings}"
    if row is not None:
        blocks += [*rows.family_blocks(m, rows.find_label(m, row)), Heading("Notation", 3), *rows.notation(m)]
    if without is not None:
        label, limits = rows.find_label(m, without), replace(limits, time_limit=limits.time_limit or REMOVAL_SECONDS)
        blocks += removal.blocks(problem, label, milp.solve(problem, limits), limits)
    if blocks:
        return Document(title, blocks)
    limits = replace(limits, time_limit=limits.time_limit or LESSON_SECONDS, may_settle=True)
    whole = milp.solve(problem, limits)
    assure(problem.instance, problem.settings, whole)
    blocks += [Heading("The problem"), *_problem(problem, conclude(problem, [whole]))]
    blocks += [Heading("From fuzzy to crisp"), *fuzziness.blocks(problem)]
    blocks += [Heading("The model, row by row"), *rows.notation(m)]
    blocks += [block for label in rows.labels_of(m) for block in rows.family_blocks(m, label)]
    blocks += [
        Heading("Why each row is there"),
        Paragraph(
            "Take a family away, and see what the solver does with its freedom. "
            "The option --without N does this for any of (21) to (34)."
        ),
    ]
    blocks += [block for label in _REMOVED_IN_THE_LESSON for block in removal.blocks(problem, label, whole, limits)]
    lazy, rounds = subtours.solve_lazily(problem, limits)
    blocks += [Heading("Lazy subtour rows, round by round"), *subtours.round_by_round(problem, lazy, rounds)]
    blocks += [Heading("Four ways to exclude subtours"), *subtours.side_by_side(problem, lazy, whole, limits)]
    blocks += [Heading("HGSA on the same instance"), *heuristic.blocks(problem, limits)]
    return Document(title, blocks)


def _problem(problem: Problem, result: Result) -> list[Block]:
    instance = problem.instance
    where = "where it began" if problem.closed_routes else "at any depot"
    blocks: list[Block] = [
        Paragraph(
            f"{single.title_of(instance, result)}. In each period every customer is visited once. A vehicle runs at "
            f"most one route, ends it {where}, and starts the next period there. Demands, capacities and costs are "
            "known only roughly, as fuzzy numbers. We want the cheapest plan in which every load credibly fits."
        ),
        Paragraph(single.verdict(result), strong=True),
    ]
    if plan := result.runs[0].plan:
        blocks += [single.routes_table(check_plan(instance, plan, problem.settings)), *single.maps(instance, plan)]
    return blocks


def explain(
    instance: Source,
    *,
    row: int | str | None = None,
    without: int | str | None = None,
    alpha: float = Settings.alpha,
    beta: float = Settings.beta,
    ranking: str = Settings.ranking,
    time_limit: float | None = None,
) -> Document:
    """The lesson, one family of rows, or the solve without one. What it returns displays itself in a notebook."""
    return lesson(Problem(as_instance(instance), Settings(alpha, beta, ranking)), row, without, Limits(time_limit))
