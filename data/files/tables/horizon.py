"""The periods of a table, and those that each label stands for: one, or several as in `all`, `1-3` and `Mon, Wed`."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from data.errors import quote, warn
from data.files.readers.text import latin_digits
from data.files.size_limits import MOST, check_count
from data.files.tables.period_labels import DAYS, MONTHS, names_a_day, order_periods, period_key
from data.files.tables.rows import Faults, Row

_EVERY = ("all", "daily", "every_day", "everyday", "all_days", "*")
_SPACE_BEFORE_A_DAY = rf"(?<=[a-z]{{3}}) +(?={'|'.join(day[:3] for day in DAYS)})"
_LIST = re.compile(rf"\s*(?:[,;&+،]|\band\b|(?<=[^\W\d])/(?=[^\W\d]))\s*|{_SPACE_BEFORE_A_DAY}", re.IGNORECASE)
_RANGE = re.compile(r"\s*(?:[-–—]|\.\.|\bto\b)\s*", re.IGNORECASE)


def _range(label: str) -> list[str] | None:
    """The labels from one end to the other: of `1-3`, `Day 1-3` or `Mon-Fri`."""
    label = "Mon-Fri" if label.lower() == "weekdays" else label
    if len(ends := _RANGE.split(latin_digits(label))) != 2:
        return None
    keys = [period_key(end) for end in ends]
    for names in (DAYS, MONTHS):
        if set(keys) <= set(names):
            first, last = map(names.index, keys)
            between = [names[(first + step) % len(names)] for step in range((last - first) % len(names) + 1)]
            return [name.title()[: 3 if len(ends[0]) <= 4 else None] for name in between]
    begin, end = (re.fullmatch(r"(\D*)([1-9]\d{0,3})", end) for end in ends)
    if begin and end and end[1].lower() in ("", begin[1].lower()) and int(begin[2]) < int(end[2]) <= MOST["periods"]:
        return [f"{begin[1]}{number}" for number in range(int(begin[2]), int(end[2]) + 1)]
    return None


def _members(label: str, known: Collection[str]) -> list[str] | None:
    """The labels that a list or range holds, if they are of one sort. So `Dec 21, 2026` is no list."""
    members = [each for part in _LIST.split(label) if part for each in _range(part) or [part]]
    keys = [period_key(member) for member in members]
    sorts = (
        all(key in known for key in keys),
        all(key in DAYS for key in keys) or all(key in MONTHS for key in keys),
        all(re.fullmatch(r"\d{1,3}", key) for key in keys),
        all(names_a_day(member) and key not in DAYS for member, key in zip(members, keys, strict=True)),
    )
    return members if len(members) > 1 and any(sorts) else None


class Horizon:
    """`period` rows declare the periods and their order; without them the customers' labels do."""

    def __init__(self, declared: Sequence[Row], customers: Sequence[Row], where: str, faults: Faults) -> None:
        self._faults, self._found = faults, dict[str, list[int]]()
        labels: dict[str, str] = {}
        for row in declared:
            if (key := period_key(row.text("id"))) in labels:
                faults.add(row, f"period {quote(row.text('id'))} is a duplicate")
            labels[key] = row.text("value") or row.text("id")
        if not labels:
            ordered = order_periods(_single_labels(customers, where) or ["1"], where)
            labels = {period_key(label): label for label in ordered}
        self.names = [None if label == str(number) else label for number, label in enumerate(labels.values(), start=1)]
        self._at = {period_key(name): position for position, name in enumerate(labels.values())}
        self._at |= {key: position for position, key in enumerate(labels)}

    def find(self, label: str) -> list[int]:
        """Positions. Of several periods, those that do not exist are left out."""
        if label not in self._found:
            if (key := period_key(label)) in self._at or key not in _EVERY:
                members = [label] if key in self._at else _members(label, self._at) or []
                self._found[label] = sorted({self._at[k] for k in map(period_key, members) if k in self._at})
            else:
                self._found[label] = list(range(len(self.names)))
        return self._found[label]

    def of(self, row: Row, may_be_spare: bool = False) -> list[int]:
        if "period" not in row.cells:
            if len(self.names) > 1:
                self._faults.add(row, f"the period of {quote(row.text('id'))} is missing")
                return []
            return [0]
        label = row.text("period")
        if not (found := self.find(label)) and not (may_be_spare and (names_a_day(label) or _members(label, ()))):
            self._faults.add(row, f"the period {quote(label)} is unknown")
        return found


def _single_labels(customers: Sequence[Row], where: str) -> list[str]:
    """A label for each period, in the order in which they first appear."""
    first: dict[str, Row] = {}
    for row in customers:
        if "period" in row.cells:
            first.setdefault(period_key(row.text("period")), row)
    labels = {key: row.text("period") for key, row in first.items() if key not in _EVERY or len(first) == 1}
    for key in labels.keys() & _EVERY:
        warn(f"{where}: {quote(labels[key])} is read as one period, since no row names another. Write 1-5 for five.")
    several = {key: members for key, label in labels.items() if (members := _members(label, labels))}
    uses = Counter(period_key(each) for key, label in labels.items() for each in several.get(key, [label]))
    overlap = max(uses.values(), default=0) > 1 or any(key in DAYS for key in labels)
    # In the single table, ranges that meet no other label, such as 1-3 and 4-6, may well be the names of periods.
    names = [key for key in several if not overlap and not first[key].heading.kind and _range(labels[key])]
    if names:
        label, members = labels[names[0]], several[names[0]]
        warn(
            f"{where}: {quote(label)} is read as the name of one period. "
            f"For {len(members)} periods, write {quote(', '.join(members))}."
        )
    single: dict[str, str] = {}
    for key, label in labels.items():
        for each in several[key] if key in several and key not in names else [label]:
            single.setdefault(period_key(each), labels.get(period_key(each), each))
        check_count(len(single), "periods", where)
    return list(single.values())
