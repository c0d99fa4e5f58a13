"""Spreading tasks over local cores, or over a Dask cluster."""

from collections.abc import Iterator, Sequence

import joblib

from data.errors import InputError, import_extra
from verify.compare.records import Record
from verify.compare.sandbox import perform
from verify.compare.tasks import Task


def run_locally(tasks: Sequence[Task], workers: int | None) -> Iterator[Record]:
    """Each record as its run ends. The threads only wait: every run is in a process of its own."""
    parallel = joblib.Parallel(
        workers or joblib.cpu_count(), prefer="threads", batch_size=1, return_as="generator_unordered"
    )
    yield from parallel(joblib.delayed(perform)(task) for task in tasks)


def run_on_cluster(tasks: Sequence[Task], address: str) -> Iterator[Record]:
    """The scheduler gives a lost worker's runs to another. Records are saved here, so no shared disk is needed."""
    distributed = import_extra("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        for future in distributed.as_completed([client.submit(perform, task, pure=False) for task in tasks]):
            try:
                yield future.result()
            except Exception as error:  # a method's failures are records, so this is the cluster's
                raise InputError(
                    f"The cluster failed ({type(error).__name__}: {error}). Its workers need fuzzyvrp installed. "
                    "The finished runs are saved, and the same command does the rest."
                ) from None
