"""The largest inputs that the loader takes. docs/formats.md lists them for users."""

from data.errors import InputError

MOST_FILE_BYTES = 200_000_000
MOST_UNPACKED_BYTES = 100_000_000  # of a workbook
LARGEST_NUMBER = 1e15  # sums of larger ones lose whole units
MOST = {
    "periods": 1_000,
    "depots": 1_000,
    "vehicles": 10_000,
    "customers in one period": 10_000,
    "customers in all": 2_000_000,
    "cost matrix cells": 30_000_000,
}


def check_count(count: int, what: str, where: str) -> None:
    if count > MOST[what]:
        raise InputError(f"{where}: there are more than {MOST[what]:,} {what}, which is the limit.")
