"""Periods that a table gives as numbers, dates or names: which labels are one period, and their order."""

import contextlib
import datetime
import re
from collections.abc import Sequence
from functools import lru_cache

from data.errors import InputError, quote, warn
from data.files.readers.text import fold, latin_digits, trim
from data.files.size_limits import MOST

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_DATE_FORMS = (
    *(f"%d/%m/{year}" for year in ("%Y", "%y")),
    *(f"%m/%d/{year}" for year in ("%Y", "%y")),
    *(f"%d/{month}/{year}" for month in ("%b", "%B") for year in ("%Y", "%y")),
    *(form for month in ("%b", "%B") for form in (f"{month}/%d/%Y", f"{month}/%Y", f"%d/{month}", f"{month}/%d")),
    "%m/%Y",
    "%Y/%m/%d",
)


@lru_cache(maxsize=4096)
def period_key(label: str) -> str:
    """The form in which two labels of one period are equal: 1 and 01, day2 and Day 2, Mon and Monday."""
    if whole := re.fullmatch(r"0*(\d{1,18})([.,]0{1,2})?", latin_digits(trim(label))):
        return whole[1]
    key = fold(label)
    if numbered := re.fullmatch(r"([^\W\d_]+)_?0*(\d{1,18})", key):
        return f"{numbered[1]}_{numbered[2]}"
    start = key.removesuffix(".")
    return next((name for name in (*DAYS, *MONTHS) if len(start) >= 3 and name.startswith(start)), key)


def names_a_day(label: str) -> bool:
    """Whether a heading or a title is plainly a period, as Monday, Day 2 and 2026-12-21 are."""
    key = period_key(label)
    return key in DAYS or bool(re.fullmatch(r"(day|week|period)_\d+|\d{4}_\d\d_\d\d|\d\d?[./]\d\d?[./]\d{4}", key))


def order_periods(labels: Sequence[str], where: str) -> list[str]:
    """The labels in the order of time. Numbers from 1 get their gaps filled, as periods without customers."""
    keys = [period_key(label) for label in labels]
    if all(re.fullmatch(r"\d{1,18}", key) for key in keys):
        numbers = sorted(map(int, keys))
        if numbers[0] != 1 or numbers[-1] > MOST["periods"]:
            return [str(number) for number in numbers]
        if gaps := sorted(set(range(1, numbers[-1])) - set(numbers)):
            warn(f"{where}: no row names period {', '.join(map(str, gaps))}, so it has no customers.")
        return [str(number) for number in range(1, numbers[-1] + 1)]
    if len(labels) == 1:
        return list(labels)
    ordered = _by_date(labels, where) or _by_numbers_within(labels, keys) or _by_calendar(labels, keys, where)
    if ordered is None:
        warn(f"{where}: the periods are taken in the order in which they first appear: {', '.join(labels)}.")
    return ordered or list(labels)


def _sorted_by(labels: Sequence[str], keys: Sequence[object]) -> list[str]:
    return [label for _, label in sorted(zip(keys, labels, strict=True))]


def _by_date(labels: Sequence[str], where: str) -> list[str] | None:
    bare = (
        re.sub(r"(?i) 0?0:00(:00)?$|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+", "", latin_digits(each)) for each in labels
    )
    dates = [re.sub(r"[-./, ]+", "/", each) for each in bare]
    orders = set()
    for form in _DATE_FORMS:
        if form.startswith("%m/%d") and all("." in label for label in labels):
            continue  # dates with dots put the day first
        with contextlib.suppress(ValueError):
            orders.add(tuple(_sorted_by(labels, _days(dates, form))))
    if len(orders) > 1:
        raise InputError(
            f"{where}: the order of periods such as {quote(labels[0])} and {quote(labels[1])} depends on whether "
            "the day or the month comes first. Write the dates as year-month-day."
        )
    return list(orders.pop()) if orders else None


def _days(dates: Sequence[str], form: str) -> list[int]:
    """Dates without a year begin after their longest pause, so that 31 Dec comes before 2 Jan."""
    if "%y" in form.lower():
        return [datetime.datetime.strptime(date, form).toordinal() for date in dates]
    days = sorted(within := _days([f"{date}/2000" for date in dates], f"{form}/%Y"))
    first = max(range(len(days)), key=lambda at: (days[at] - days[at - 1]) % 366)
    return [(day - days[first]) % 366 for day in within]


def _by_numbers_within(labels: Sequence[str], keys: Sequence[str]) -> list[str] | None:
    """Labels that differ only in one number (Day 2, Day 10), or in several that start with a year in any calendar."""
    numbers = [[int(digits) for digits in re.findall(r"\d{1,18}", key)] for key in keys]
    if len({re.sub(r"\d+", "", key) for key in keys}) > 1:
        return None
    return _sorted_by(labels, numbers) if all(len(n) == 1 or (n and n[0] >= 1000) for n in numbers) else None


def _by_calendar(labels: Sequence[str], keys: Sequence[str], where: str) -> list[str] | None:
    """English weekdays from Monday, or months from January. An unbroken run may pass the end of the week or year."""
    names = next((names for names in (DAYS, MONTHS) if set(keys) <= set(names)), None)
    if names is None:
        return None
    places = [names.index(key) for key in keys]
    plain = _sorted_by(labels, places)
    starts = [place for place in places if (place - 1) % len(names) not in places]
    if not starts and names is DAYS and places[0] >= DAYS.index("saturday"):  # a whole week
        starts = places[:1]
    run = _sorted_by(labels, [(place - starts[0]) % len(names) for place in places]) if len(starts) == 1 else plain
    if run == plain or names is MONTHS:
        return run
    taken, other = (run, plain) if run == list(labels) else (plain, run)  # weeks begin on different days
    warn(
        f"{where}: the week is taken to begin on {taken[0]}. If it begins on {other[0]}, "
        "write dates, or list the days in a table called Periods."
    )
    return taken
