"""The lesson as a whole, or the one part that was asked for."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache

from data.errors import InputError
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run
from data.settings import Settings
from model import milp
from model.assembly.build import build_model, variable_count
from model.formulation import Model
from verify.judge.claims import assure
from verify.lesson import bounds, confidence, fuzziness, given, heuristic, removal, rows, subtours
from verify.reports.document import Block, Document, Heading, Paragraph
from verify.running.jobs import conclude, is_small
from verify.running.methods import Announce
from verify.running.sources import Source, as_instance
from verify.running.supervisor import Silent, interruptibly

LESSON_SECONDS, REMOVAL_SECONDS = 4.0, 60.0  # for each solve of a larger instance, when no limit is given
_MOST_ITERATIONS = 100  # for each solve of a small one, so that its lesson is the same on a slow machine
_MOST_VARIABLES = 30_000
_SMALL_PERIOD, _SMALL_IN_ALL = 8, 20  # customers
_REMOVED_IN_THE_LESSON = ("24", "28", "34", "25")


def lesson(problem: Problem, row: object, without: object, limits: Limits, announce: Announce) -> Document:
    return interruptibly(lambda: _lesson(problem, row, without, limits, announce), limits.stop)


def _limited(problem: Problem, limits: Limits, seconds: float) -> Limits:
    sizes = [period.size for period in problem.periods]
    if limits.time_limit is None and is_small(problem) and max(sizes) <= _SMALL_PERIOD and sum(sizes) <= _SMALL_IN_ALL:
        return replace(limits, iterations=_MOST_ITERATIONS, may_settle=True)
    return replace(limits, time_limit=limits.time_limit or seconds, may_settle=True)


def _lesson(problem: Problem, row: object, without: object, limits: Limits, announce: Announce) -> Document:
    if not any(period.size for period in problem.periods):
        raise InputError("The instance has no customers, so there is nothing to explain.")
    if variable_count(problem) > _MOST_VARIABLES:
        raise InputError(
            f"This instance's model has {variable_count(problem):,} variables, and explain takes up to "
            f"{_MOST_VARIABLES:,}. Teach on a small one, such as classroom."
        )
    m, blocks = build_model(problem), list[Block]()
    title = f"The formulation, on {problem.instance.name} at {problem.settings}"
    if row is not None:
        blocks += [*rows.family_blocks(m, rows.find_label(m, row)), Heading("Notation", 3), *rows.notation(m)]
    if without is not None:
        label, limits = rows.find_label(m, without), _limited(problem, limits, REMOVAL_SECONDS)
        announce(f"Solving with and without ({label})…")
        blocks += removal.blocks(problem, label, milp.solve(problem, limits), limits)
    if blocks:
        return Document(title, blocks)
    announce("Solving the instance…")
    parts = _parts(m, problem, _limited(problem, limits, LESSON_SECONDS), announce)
    for count, (heading, part) in enumerate(parts.items(), start=1):
        announce(f"[{count}/{len(parts)}] {heading}")
        blocks += [Heading(heading), *part()]
    return Document(title, blocks)


def _parts(m: Model, problem: Problem, limits: Limits, announce: Announce) -> dict[str, Callable[[], Iterable[Block]]]:
    whole = milp.solve(problem, limits)
    assure(problem.instance, problem.settings, whole)
    lazily = cache(lambda: subtours.solve_lazily(problem, limits))
    return {
        "The problem": lambda: given.blocks(problem, conclude(problem, [whole])),
        "From fuzzy to crisp": lambda: fuzziness.blocks(problem),
        "What α does to the plan": lambda: confidence.blocks(problem, whole, limits),
        "The model, row by row": lambda: rows.blocks(m),
        "Why each row is there": lambda: _removals(problem, whole, limits),
        "Lazy subtour rows, round by round": lambda: subtours.round_by_round(problem, *lazily()),
        "Four ways to exclude subtours": lambda: subtours.side_by_side(problem, lazily()[0], whole, limits),
        "Why a bound is a bound": lambda: bounds.blocks(problem, whole, limits, announce),
        "HGSA on the same instance": lambda: heuristic.blocks(problem, limits),
    }


def _removals(problem: Problem, whole: Run, limits: Limits) -> Iterator[Block]:
    yield Paragraph(
        "Take a family away, and see what the solver does with its freedom. The option --without N does this for any "
        "of (21) to (34). On the instance classroom, each family that the others do not imply changes the plan."
    )
    for label in _REMOVED_IN_THE_LESSON:
        yield from removal.blocks(problem, label, whole, limits)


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
    problem = Problem(as_instance(instance), Settings(alpha, beta, ranking))
    return lesson(problem, row, without, Limits(time_limit), Silent().announce)
