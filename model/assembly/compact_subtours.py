"""Two classical replacements for rows (28), of polynomial size.

Both count visits and not load, so they also hold for customers of zero demand. Both sum over the vehicles, which is
enough because row (26) keeps a route on one vehicle.
"""

import pyomo.core as pyo

from model.formulation import Model, Relation


def add_mtz(m: Model) -> None:
    """Miller, Tucker and Zemlin (1960): u numbers the stops of a route, and no cycle can keep rising."""
    m.u = pyo.Var(m.visits, bounds=lambda m, i, t: (0, m.big_m[t]))

    @m.Constraint(m.arcs)
    def order_rises(m: Model, i: int, j: int, t: int) -> Relation:
        """(mtz) A customer comes later in its route than the one before it."""
        return m.u[i, t] - m.u[j, t] + (m.big_m[t] + 1) * sum(m.x[i, j, k, t] for k in m.vehicles) <= m.big_m[t]


def add_flow(m: Model) -> None:
    """Gavish and Graves (1978): g counts the stops made so far, and a cycle would have to gain for ever."""
    m.g = pyo.Var(m.arcs, domain=pyo.NonNegativeReals)
    m.g_home = pyo.Var(m.visits, domain=pyo.NonNegativeReals)

    @m.Constraint(m.visits)
    def count_grows(m: Model, i: int, t: int) -> Relation:
        """(flow) One more unit leaves each customer than arrives."""
        return (
            sum(m.g[i, j, t] for j in m.customers[t] if j != i) + m.g_home[i, t]
            == sum(m.g[j, i, t] for j in m.customers[t] if j != i) + 1
        )

    @m.Constraint(m.arcs)
    def count_rides_an_arc(m: Model, i: int, j: int, t: int) -> Relation:
        """(flow) Units move between customers only on an arc that is driven."""
        return m.g[i, j, t] <= m.big_m[t] * sum(m.x[i, j, k, t] for k in m.vehicles)

    @m.Constraint(m.visits)
    def count_rides_home(m: Model, i: int, t: int) -> Relation:
        """(flow) Units reach a depot only from the last customer of a route."""
        return m.g_home[i, t] <= (m.big_m[t] + 1) * sum(m.z[i, d, k, t] for d in m.depots for k in m.vehicles)
