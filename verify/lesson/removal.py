"""What happens without one family of rows."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from data.errors import InputError
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run, undercuts_bound
from data.running.tracker import Tracker
from model.assembly.build import build_model
from model.assembly.parameters import Units
from model.assembly.strengthening import add_valid_rows
from model.formulation import Model
from model.milp.rounds import Round, solve_model
from model.written.algebra import Family, families
from verify.judge.plans import check_plan
from verify.lesson.rows import broken_rows
from verify.reports.document import Block, Code, Heading, Paragraph, Picture, Table
from verify.reports.maps import draw_period
from verify.reports.wording import chain, number, path_of

# The families that the others imply on every instance, and why. A test tries to break each with the others in place.
IMPLIED = {
    "21": "by (26) a customer has as many arrivals as departures, and (22) makes that one",
    "22": "by (26) a customer has as many departures as arrivals, and (21) makes that one",
    "23": "it is the sum of (26) over all customers",
    "25": "(24) compares the high end of the load with the low end of the capacity, which asks more",
    "27": "by (26) a vehicle that never leaves a depot could only drive in cycles, and (28) forbids those",
    "29": "by (32) a vehicle leaves only the depot where it stands, and by (30) that is one depot",
}
_MOST_SHOWN = 3
_CUTS_REST_ON = ("24", "26", "28", "capacities")  # without these, our strengthening would bring them back


def blocks(problem: Problem, label: str, whole: Run, limits: Limits) -> Iterator[Block]:
    """`whole` is the run with every row in place."""
    m = build_model(problem, "lazy", Units.for_solvers(problem))
    removed = [family for family in families(m) if family.label == label and family.indices]
    if not removed:
        raise InputError(f"({label}) is no family of rows that can be removed; choose from 21 to 34.")
    for family in removed:
        m.component(family.name).deactivate()
    if strengthen := label not in _CUTS_REST_ON:
        add_valid_rows(m)
    rounds: list[Round] = []
    run = solve_model(m, Tracker("milp", problem, limits), strengthen=strengthen, rounds=rounds)
    yield Heading(f"Without ({label})", 3)
    yield Paragraph(f"Removed: {removed[0].meaning}")
    last = rounds[-1] if rounds and not rounds[-1].rows_added else None
    if whole.status not in ("optimal", "infeasible") or not (last or run.status in ("optimal", "infeasible")):
        yield Paragraph("The solves did not finish, so nothing can be concluded. Give a longer --time-limit.", True)
        return
    if last and (whole.cost is None or undercuts_bound(last.cost, whole.cost)):
        before = "infeasible" if whole.cost is None else number(whole.cost)
        yield Paragraph(f"The optimum goes from {before} to {number(last.cost)}, by a plan that is not valid.", True)
        yield from _broken(m, label, removed, last)
        yield from _plan(problem, last, with_maps=True)
        return
    same = "The instance stays infeasible." if whole.cost is None else f"The optimum stays {number(whole.cost)}."
    if label in IMPLIED:
        yield Paragraph(f"{same} The other rows imply ({label}) on every instance: {IMPLIED[label]}.", True)
    elif label == "31" and "end" not in problem.keys:
        reason = (
            "(34) and (30) imply it up to the last period, and after that only an end depot asks where a vehicle is"
        )
        yield Paragraph(f"{same} It can bind only where a vehicle has an end depot: {reason}.", True)
    else:
        yield Paragraph(f"{same} It merely does not bind here: the other rows do not imply it.", True)
    if last:
        yield from _plan(problem, last, with_maps=False)


def _broken(m: Model, label: str, removed: list[Family], last: Round) -> Iterator[Block]:
    for t, cycle in last.cycles[:_MOST_SHOWN] if label == "28" else ():
        members = ", ".join(m.problem.instance.periods[t].customers[i].id for i in cycle)
        yield Paragraph(
            f"Row (28) is broken in period {t + 1}: the set B = {{{members}}} holds {len(cycle)} arcs, and may hold "
            f"{len(cycle) - 1}. Rows (21) and (22) are content, since each of them is entered and left once."
        )
    for whose, row in islice((each for family in removed for each in broken_rows(m, family, last.answer)), _MOST_SHOWN):
        yield Paragraph(f"Row ({label}) is broken for {whose}:")
        yield Code(row)
    if label == "26":
        yield Paragraph(
            "A route may now change vehicle on its way. Below, it bears the name of the one that begins it."
        )


def _plan(problem: Problem, last: Round, with_maps: bool) -> Iterator[Block]:
    instance, plan = problem.instance, problem.plan(last.tours)
    rows = [(t, route.vehicle, path_of(route)) for t, routes in enumerate(plan.periods, start=1) for route in routes]
    for t, cycle in last.cycles:
        rows.append((t + 1, "subtour", chain(instance.periods[t].customers[i].id for i in (*cycle, cycle[0]))))
    yield Table(("Period", "Vehicle", "Route"), sorted(rows, key=lambda row: row[0]))
    # A plan has no place for a cycle, so the checker would take its customers for unserved.
    found = check_plan(instance, plan, problem.settings).violations
    violations = [violation for violation in found if not (last.cycles and violation.row == "21")]
    yield from (Paragraph(f"The checker says: {violation}") for violation in violations[:_MOST_SHOWN])
    if len(violations) > _MOST_SHOWN:
        yield Paragraph(f"It finds {len(violations) - _MOST_SHOWN} more violations.")
    if not (violations or last.cycles):
        yield Paragraph("The checker passes this plan.")
    for t, routes in enumerate(plan.periods[:4] if with_maps else ()):
        if instance.periods[t].customers:
            cycles = [cycle for period, cycle in last.cycles if period == t]
            yield Picture(f"Period {t + 1}.", partial(draw_period, instance, t, routes, cycles))
