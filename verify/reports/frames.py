"""Instances and results as DataFrames. pandas is an extra, and only this file imports it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Protocol

from data.errors import InputError, import_extra
from data.instance import Instance
from data.running.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, Any]


class HasRows(Protocol):
    def rows(self) -> list[Row]: ...


def to_frame(source: Instance | Result | HasRows) -> "DataFrame":
    """A row for each customer of an instance, or for each run of a result, a comparison or a sweep."""
    if isinstance(source, Instance):
        rows = list(_customers(source))
    elif isinstance(source, Result):
        keys = ("method", "seed", "status", "cost", "bound", "gap", "seconds")
        rows = [{"instance": source.instance} | {key: getattr(run, key) for key in keys} for run in source.runs]
    elif hasattr(source, "rows"):
        rows = source.rows()
    else:
        raise InputError(f"to_frame takes an instance, a result, a comparison or a sweep, not {type(source).__name__}.")
    frame = import_extra("pandas", "pandas", "A DataFrame").DataFrame(rows)
    return frame.astype({name: float for name in frame if frame[name].isna().all()})  # so that None is NaN


def _customers(instance: Instance) -> Iterator[Row]:
    axes = ("lat", "lon") if instance.geographic else ("x", "y")
    for number, period in enumerate(instance.periods, start=1):
        for customer in period.customers:
            row = {"period": number, "id": customer.id} | dict(zip(axes, customer.point or (), strict=False))
            for key, value in (("demand", customer.demand), ("penalty", customer.penalty)):
                row |= {f"{key}_{point}": amount for point, amount in value._asdict().items()} if value else {}
            yield row | {"service": customer.service} | ({"window": customer.window} if customer.window else {})
