"""`generate` and `convert`, for the command line and the Python API alike."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from data.enrichment import enriched
from data.errors import InputError
from data.files.loader import files_of, load
from data.files.output import check_output, write_whole
from data.files.readers.arrays import plain
from data.files.writers import render_instance
from data.generator import join_benchmarks, random_instance
from data.instance import Instance
from data.running.limits import Limits
from verify.running.sources import Source, as_instance

_SIZES: dict[str, Any] = {"customers": 25, "periods": 3, "depots": 3, "vehicles": None}


def generate(
    benchmarks: Source | Sequence[Source] = (),
    *,
    customers: int | None = None,
    periods: int | None = None,
    depots: int | None = None,
    vehicles: int | None = None,
    kinds: str | Sequence[str] = (),
    seed: int = 0,
    end_depot: str | None = None,
    idle: str | None = None,
    rounding: str | None = None,
) -> Instance:
    """A random instance, or the benchmarks joined into a fuzzy one by the paper's section 4.3, one for each period."""
    Limits(seed=seed)  # refuses a seed out of range
    asked = zip(_SIZES, plain([customers, periods, depots, vehicles]), strict=True)
    sizes = {name: size for name, size in asked if size is not None}
    for name, size in sizes.items():
        if type(size) is not int:
            raise InputError(f"The number of {name} is {size!r}; it must be a whole number.")
    if not (sources := listed(benchmarks)):
        instance = random_instance(**_SIZES | sizes, seed=seed)
        return enriched(instance, listed(kinds), seed).with_rules(end_depot, idle)
    if listed(kinds):
        raise InputError("--kind is for a random instance; joined files get only what the paper's section 4.3 gives.")
    if sizes:
        raise InputError(f"--{next(iter(sizes))} is for a random instance; joined files bring their own sizes.")
    loaded = [each if isinstance(each, Instance) else load(each, rounding=rounding) for each in sources]
    return join_benchmarks(loaded, seed).with_rules(end_depot, idle)


def convert(instance: Source, path: str | os.PathLike[str]) -> Instance:
    """Write an instance as .json, .csv or .xlsx, and return it. To read it with options, `load` it first."""
    out = Path(path)
    check_output(out, files_of(instance) if isinstance(instance, str | os.PathLike) else [])
    loaded = as_instance(instance)
    write_whole(out, render_instance(loaded, out.suffix))
    return loaded


def listed(sources: Any) -> list[Any]:
    """Several instances, or one, as a list."""
    single = isinstance(sources, str | dict) or hasattr(sources, "columns") or not hasattr(sources, "__iter__")
    return [sources] if single else list(sources)
