"""The largest inputs that the loader takes. docs/formats.md lists them for users."""

import re
from itertools import pairwise

from data.errors import InputError

MOST_FILE_BYTES = 200_000_000
MOST_UNPACKED_BYTES = 100_000_000  # of a workbook
LARGEST_NUMBER = 1e15  # sums of larger ones lose whole units
MOST = {
    "periods": 1_000,
    "depots": 1_000,
    "tables": 5_000,
    "vehicles": 10_000,
    "customers in one period": 10_000,
    "customers in all": 2_000_000,
    "cost matrix cells": 30_000_000,
}


def check_count(count: int, what: str, where: str) -> None:
    if count > MOST[what]:
        raise InputError(f"{where}: there are more than {MOST[what]:,} {what}, which is the limit.")


def check_raw_size(content: bytes, where: str) -> None:
    """Count JSON keys and table rows in the raw bytes, to refuse a large file without the cost of parsing it."""
    check_count(content.count(b'"capacity":'), "vehicles", where)
    check_count(content.count(b'"customers":'), "periods", where)
    check_count(content.count(b'"demand":') or content.count(b"\ncustomer"), "customers in all", where)
    starts = [match.start() for match in re.finditer(b'"customers":', content)]
    cells = 0
    for number, (begin, end) in enumerate(pairwise([*starts, len(content)]), start=1):
        size = content.count(b'"demand":', begin, end)
        check_count(size, "customers in one period", f"{where}, period {number}")
        if content.find(b'"customer_costs":', begin, end) >= 0:
            cells += min(size**2, content.count(b",", begin, end))
    check_count(cells, "cost matrix cells", where)
    if content.count(b"{") > 2 * MOST["customers in all"]:
        raise InputError(f"{where}: there are more objects in {{ }} than the largest instance has.")
