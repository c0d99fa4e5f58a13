"""Route maps. An instance without coordinates is laid out from its costs."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from data.errors import InputError
from data.fuzzy import Floats, likely
from data.instance import Instance
from data.plan import Plan, Route
from data.problem import Arcs
from verify.reports.document import Picture
from verify.reports.figures import as_svg, colour, legend, new_axes, short
from verify.reports.wording import period_name

LAID_OUT = "Laid out from the costs: the instance has no coordinates."
MOST_MAPS = 60
_MOST_LABELS, _MOST_IN_LEGEND = 30, 12


class Layout(NamedTuple):
    depots: Floats
    customers: Floats
    from_costs: bool


def _points(instance: Instance, t: int) -> list[Any]:
    return [depot.point for depot in instance.depots] + [customer.point for customer in instance.periods[t].customers]


def has_coordinates(instance: Instance, t: int) -> bool:
    return all(_points(instance, t))


def layout_of(instance: Instance, t: int) -> Layout:
    period, depots = instance.periods[t], len(instance.depots)
    if has_coordinates(instance, t):
        points = np.array(_points(instance, t), dtype=float)
        if instance.geographic:  # east and north, true to scale at the middle latitude
            east = (points[:, 1] - points[0, 1] + 180) % 360  # so that the date line does not tear the map
            points = np.c_[east * np.cos(np.radians(points[:, 0].mean())), points[:, 0]]
        return Layout(points[:depots], points[depots:], False)
    arcs = Arcs(instance, period, likely)
    points = _embed(np.block([[np.full((depots, depots), np.inf), arcs.depots], [arcs.depots.T, arcs.customers]]))
    return Layout(points[:depots], points[depots:], True)


def _embed(costs: Floats) -> Floats:
    """Classical multidimensional scaling of the shortest paths, refined by stress majorisation."""
    from scipy.sparse.csgraph import shortest_path

    size = len(costs)
    paths = np.minimum(costs, costs.T)
    if size <= 500:
        paths = shortest_path(np.where(np.isfinite(paths), paths + 1e-12, 0), directed=False)
    longest = paths.max(initial=0, where=np.isfinite(paths)) or 1.0
    paths = np.where(np.isfinite(paths), paths / longest, 0.7) * (1 - np.eye(size))
    squares = paths**2 - (paths**2).mean(axis=0)
    values, vectors = np.linalg.eigh(-(squares - squares.mean(axis=1, keepdims=True)) / 2)
    points = vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 1e-3))
    for _ in range(50 if size <= 500 else 0):
        offsets = points[:, None] - points
        points = (offsets * (paths / np.maximum(np.linalg.norm(offsets, axis=2), 1e-9))[..., None]).mean(axis=1)
    return np.asarray(points[:, ::-1])


def draw_period(instance: Instance, t: int, routes: Sequence[Route], cycles: Sequence[Sequence[int]] = ()) -> Any:
    """The routes, each in its vehicle's colour, and any cycles of customers (by position) in dashed red."""
    layout, customers = layout_of(instance, t), instance.periods[t].customers
    axes = new_axes(height=4.2)
    depot_at = {depot.id: point for depot, point in zip(instance.depots, layout.depots, strict=True)}
    customer_at = {customer.id: point for customer, point in zip(customers, layout.customers, strict=True)}
    vehicle_at = {vehicle.id: position for position, vehicle in enumerate(instance.vehicles)}
    few = len(customers) <= _MOST_LABELS
    for number, route in enumerate(routes):
        path = np.array([depot_at[route.start], *(customer_at[c] for c in route.customers), depot_at[route.end]])
        named = route.vehicle in vehicle_at and len(routes) <= _MOST_IN_LEGEND
        _draw_path(
            axes, path, colour(vehicle_at.get(route.vehicle, number)), "-", route.vehicle if named else None, few
        )
    for number, cycle in enumerate(cycles):
        _draw_path(axes, layout.customers[[*cycle, cycle[0]]], "#c1121f", "--", None if number else "subtour", few)
    axes.scatter(*layout.customers.T, s=16 if few else max(1.0, 600 / len(customers)), color="#1d2329", zorder=3)
    axes.scatter(*layout.depots.T, s=60, marker="s", color="#ffd23f", edgecolor="#1d2329", zorder=4)
    for places, weight in ((depot_at if len(depot_at) <= 20 else {}, "bold"), (customer_at if few else {}, "normal")):
        for name, point in places.items():
            style = {"fontsize": 9, "fontweight": weight, "parse_math": False, "zorder": 5}
            backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.4}
            axes.annotate(short(name, 14), point, xytext=(5, 5), textcoords="offset points", bbox=backing, **style)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    axes.set_axis_off()
    if layout.from_costs:
        axes.set_title(LAID_OUT, fontsize=8, color="#4d5860")
    if (routes and len(routes) <= _MOST_IN_LEGEND and routes[0].vehicle in vehicle_at) or cycles:
        legend(axes, 4)
    return axes.figure


def _draw_path(axes: Any, path: Floats, tint: str, dashes: str, label: str | None, every_arrow: bool) -> None:
    axes.plot(*path.T, color=tint, linestyle=dashes, linewidth=1.6 if every_arrow else 1.0, label=label)
    for here, there in pairwise(path if every_arrow else path[:2]):
        arrow = {"arrowstyle": "-|>", "color": tint, "linewidth": 0, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 13}
        axes.annotate("", here + 0.62 * (there - here), here + 0.6 * (there - here), arrowprops=arrow)


def picture(instance: Instance, plan: Plan, t: int) -> Picture:
    caption = f"{period_name(instance, t + 1)}. Squares are depots."
    caption += f" {LAID_OUT}" * (not has_coordinates(instance, t))
    return Picture(caption, partial(draw_period, instance, t, plan.periods[t]))


def pictures(instance: Instance, plan: Plan) -> list[Picture]:
    return [picture(instance, plan, t) for t, routes in enumerate(plan.periods) if routes][:MOST_MAPS]


def plot_routes(instance: Instance, plan: Plan, period: int = 1) -> Any:
    """A Matplotlib figure of one period of a valid plan. Periods count from 1."""
    if not 1 <= period <= len(instance.periods):
        raise InputError(f"There is no period {period}; the instance has {len(instance.periods)}.")
    figure = draw_period(instance, period - 1, plan.periods[period - 1])
    figure._repr_svg_ = partial(as_svg, lambda: figure)  # a notebook shows a bare figure only once pyplot has drawn one
    return figure
