"""The table that papers print: a row for each instance, the methods across, and a row of means."""

import math
import statistics
from collections.abc import Callable, Sequence
from typing import NamedTuple

from data.running.result import meets_bound
from verify.compare.summary import Case
from verify.reports.latex import Group, escape, render_latex

_STAR, _DAGGER = r"\ast", r"\dagger"
_LEGEND = (
    r"Bold: the best of its row. $^\ast$Proved optimal. $^\dagger$Some runs gave no valid plan, and are left out. "
    "Gap: of the mean cost to the proved bound. Dist.: of the mean cost to the best known cost, which proves nothing. "
    "A column with an empty cell has no mean."
)


class Column(NamedTuple):
    group: str  # a method, or "" for what is known of the instance
    name: str
    values: list[float | None]  # for each instance, and then their mean
    marks: list[str]


def _column(
    group: str, name: str, cases: Sequence[Case], value: Callable[[Case], float | None], mark: Callable[[Case], str]
) -> Column:
    values = [value(case) for case in cases]
    known = [each for each in values if each is not None]
    mean = statistics.fmean(known) if known and len(known) == len(values) else None
    return Column(group, name, [*values, mean], [*map(mark, cases), ""])


def _star(case: Case, cost: float | None) -> str:
    return _STAR * (cost is not None and case.bound is not None and meets_bound(cost, case.bound))


def _of_method(method: str, cases: Sequence[Case]) -> list[Column]:
    def best(case: Case) -> float | None:
        return min(case.costs(method), default=None)

    def mean_marks(case: Case) -> str:
        costs = case.costs(method)
        return _star(case, max(costs, default=None)) + _DAGGER * (0 < len(costs) < len(case.records[method]))

    def in_per_cent(name: str, measure: Callable[[Case, float | None], float | None]) -> Column:
        return _column(
            method, name, cases, lambda c: None if (v := measure(c, c.mean(method))) is None else 100 * v, lambda c: ""
        )

    several = any(len(case.records[method]) > 1 for case in cases)
    return [
        _column(method, "Best" if several else "Cost", cases, best, lambda case: _star(case, best(case))),
        *[_column(method, "Mean", cases, lambda case: case.mean(method), mean_marks)] * several,
        *(
            column
            for column in (in_per_cent("Gap %", Case.gap), in_per_cent("Dist. %", Case.distance))
            if _used(column)
        ),
    ]


def _used(column: Column) -> bool:
    return any(value is not None for value in column.values)


def _is_best(column: Column, at: int, columns: Sequence[Column]) -> bool:
    """A single run's cost is both a best and a mean."""
    kinds = {"Best": ("Best", "Cost"), "Mean": ("Mean", "Cost"), "Cost": ("Best", "Cost")}.get(column.name, ())
    rivals = [value for other in columns if other.name in kinds and (value := other.values[at]) is not None]
    own = column.values[at]
    return own is not None and bool(rivals) and own <= min(rivals) * (1 + 1e-9)


def _cells(column: Column, columns: Sequence[Column], decimals: int) -> list[str]:
    cells = []
    for at, (value, marks) in enumerate(zip(column.values, column.marks, strict=True)):
        digits = 2 if column.name.endswith("%") else decimals
        text = "--" if value is None else f"{round(value, digits) + 0.0:.{digits}f}".replace("-", "$-$")
        text = rf"\textbf{{{text}}}" if _is_best(column, at, columns) else text
        cells.append(text + rf"\rlap{{$^{{{marks}}}$}}" * bool(marks))
    return cells


def _decimals(columns: Sequence[Column]) -> int:
    """Two, or as many as show four digits of the smallest cost."""
    costs = [value for column in columns if not column.name.endswith("%") for value in column.values if value]
    return max(2, 3 - math.floor(math.log10(min(costs, default=100))))


def paper_table(cases: Sequence[Case], methods: Sequence[str], caption: str) -> str:
    known = [
        _column("", "Bound", cases, lambda case: case.optimum or case.bound, lambda case: _star(case, case.optimum)),
        _column("", "Best known", cases, lambda case: case.entry.best_known, lambda case: ""),
    ]
    groups = {"": list(filter(_used, known))} | {method: _of_method(method, cases) for method in methods}
    columns = [column for own in groups.values() for column in own]
    decimals = _decimals(columns)
    first, *rest = (
        Group(name, {column.name: _cells(column, columns, decimals) for column in own}) for name, own in groups.items()
    )
    names = {"Instance": [*(escape(case.entry.name) for case in cases), "Mean"]}
    return render_latex(Group("", names | first.columns), rest, escape(caption), _LEGEND)
