"""The whole Pyomo model for one problem."""

from math import comb

import pyomo.core as pyo

from data.errors import InputError
from data.problem import Problem
from model.assembly.compact_subtours import add_flow, add_mtz
from model.assembly.extensions import add_extensions
from model.assembly.parameters import Units, add_data, add_sets
from model.assembly.richer import add_richer_rows
from model.assembly.timing import add_timing
from model.formulation import Model, add_paper_rows

SUBTOUR_TREATMENTS = ("lazy", "all", "mtz", "flow")
MOST_VARIABLES = 200_000
MOST_SUBTOUR_ROWS = 30_000


def variable_count(problem: Problem) -> int:
    """Of x, y, z, s and f."""
    depots = problem.depot_count
    return problem.vehicle_count * sum(p.size * (p.size - 1) + 2 * depots * (p.size + 1) for p in problem.periods)


def subtour_row_count(problem: Problem) -> int:
    """How many rows (28) there are in all."""
    return problem.vehicle_count * sum(2**p.size - comb(p.size, 1) - 1 for p in problem.periods)


def check_size(problem: Problem, subtours: str) -> None:
    """Refuse a model that is too large, before any of it is built."""
    if subtours not in SUBTOUR_TREATMENTS:
        raise InputError(f'There is no subtour treatment "{subtours}"; choose from {", ".join(SUBTOUR_TREATMENTS)}.')
    if (count := variable_count(problem)) > MOST_VARIABLES:
        raise InputError(
            f"The milp model of this instance would have {count:,} variables, and the limit is {MOST_VARIABLES:,}. "
            "Use the method bcp for a bound or a proof, or hgsa-plus for a plan."
        )
    if subtours == "all" and (count := subtour_row_count(problem)) > MOST_SUBTOUR_ROWS:
        raise InputError(
            f"Listing all subtour rows (28) is too large here: it takes {count:.3g} rows, and the limit is "
            f"{MOST_SUBTOUR_ROWS:,}. Use --subtours lazy, mtz or flow."
        )


def build_model(problem: Problem, subtours: str = "lazy", units: Units = Units()) -> Model:  # noqa: B008
    """The paper's rows and the extensions that the instance uses. Under "lazy", rows (28) are left to the solve."""
    check_size(problem, subtours)
    m: Model = pyo.ConcreteModel(name="fuzzyvrp")
    m.problem, m.units, m.subtours = problem, units, subtours
    m.restated = set()  # the families that the richer model has given a new form
    add_sets(m, problem, every_subset=subtours == "all")
    add_data(m, problem, units)
    add_paper_rows(m)
    add_extensions(m, problem, units)
    if subtours == "mtz":
        add_mtz(m)
    if subtours == "flow":
        add_flow(m)
    add_richer_rows(m, problem, units)
    add_timing(m, problem, units)
    return m
