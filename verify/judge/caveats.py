"""What a reader must be told about the chosen α, β and ranking."""

from collections.abc import Iterator

import numpy as np

from data import fuzzy
from data.instance import Instance
from data.settings import Settings


def caveats(instance: Instance, settings: Settings) -> list[str]:
    notes = []
    if settings.alpha <= 0.5:
        notes.append(
            f"At α = {settings.alpha:g}, rows (24) and (25) act as likely load ≤ likely capacity. "
            "That is stricter than the credibility asked for."
        )
    if any(_outside_window(costs, settings) for costs in _fuzzy_costs(instance)):
        notes.append(
            f"At β = {settings.beta:g}, {settings.ranking} puts some costs outside the window under row (40). "
            "A plan can be optimal for these costs, but the paper's claim of (α, β)-optimality is void."
        )
    return notes


def _fuzzy_costs(instance: Instance) -> Iterator[fuzzy.Floats]:
    for period in instance.periods:
        for matrix in (period.customer_costs, period.depot_costs) if period.customers else ():
            yield np.array([instance.cost_factor]) if matrix is None else matrix
        if period.return_costs is not None:
            yield period.return_costs
        yield np.array([customer.penalty for customer in period.customers if customer.penalty]).reshape(-1, 4)
    yield np.array([vehicle.fixed_cost for vehicle in instance.vehicles if vehicle.fixed_cost]).reshape(-1, 4)


def _outside_window(costs: fuzzy.Floats, settings: Settings) -> bool:
    crisp, (least, most) = (
        fuzzy.RANKINGS[settings.ranking](costs, settings.beta),
        fuzzy.cost_window(costs, settings.beta),
    )
    return bool(((crisp < least * (1 - 1e-9)) | (crisp > most * (1 + 1e-9))).any())
