"""The rows of a list, each with its kind. Rows that hold no entry, such as totals and units, are skipped."""

import contextlib
import csv
import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from data.errors import quote, warn
from data.files.readers.numbers import parse_number
from data.files.readers.text import fold, trim
from data.files.size_limits import check_count
from data.files.tables import vocabulary as words
from data.files.tables.grids import Cell, lines, text_of
from data.files.tables.period_labels import names_a_day, period_key
from data.files.tables.rows import Faults, Heading, Row

KINDS = ("setting", "depot", "vehicle", "period", "customer", *words.ROAD_KINDS)
_TOTAL = re.compile(r"(grand_?|sub_?)?(totals?|sum)(\W*|[\W_].*)|.*_(sub_?)?total")
_AMOUNTS = ("demand", "likely", "capacity", "count")
_YES, _NO = ("x", "y", "yes", "true", "1", "✓", "✔"), ("", "0", "-", "n", "no", "false")  # under a day
_LONG = 1_000_000  # characters


def read_rows(heading: Heading, faults: Faults) -> Iterator[tuple[str, Row]]:
    if len(heading.grid.text) > _LONG:
        _count_customers(heading)
    title = heading.grid.title
    day = title if heading.kind == "customer" and "period" not in heading.columns and names_a_day(title) else None
    above: list[Row] = []
    for row in _filled_rows(heading, faults):
        if not above and _is_units(row):
            heading.units |= {meaning: fold(row.text(meaning).strip("()[]")) for meaning in row.cells}
            warn(f"{heading.grid.where}, row {row.number}: this row was read as the units of the columns.")
        elif _is_total(row, above):
            warn(f"{heading.grid.where}, row {row.number}: this row holds totals, and was skipped.")
        elif kind := heading.kind or _kind_in(row, faults):
            above.append(row)
            yield from _entries(kind, row.having(period=day) if day else row, faults)


def _filled_rows(heading: Heading, faults: Faults) -> Iterator[Row]:
    header = heading.grid.head[heading.at][1]
    columns = [*heading.columns.items(), *((f"on {day}", at) for day, at in heading.days.items())]
    for number, cells in heading.grid.rows_after(heading.at):
        if (
            len(cells) > len(header)
            and (heading.grid.text or not heading.kind)
            and any(map(text_of, cells[len(header) :]))
        ):
            cause = "there are more cells than the header has columns. Put quotation marks around a name or number"
            faults.add_at(heading.grid, number, f"{cause} that holds the separator")
        elif cells != header:
            filled: dict[str, Cell] = {}
            for meaning, at in columns:
                if at < len(cells) and (cell := trim(c) if isinstance(c := cells[at], str) else c) != "":
                    filled[meaning] = cell
            if filled:
                yield _with_point(Row(heading, number, filled), faults)


def _with_point(row: Row, faults: Faults) -> Row:
    """Online maps copy latitude and longitude as one text."""
    if "point" not in row.cells or row.heading.columns.keys() & {*words.POINT}:
        return row
    if len(pair := re.findall(r"[^\s;,()\[\]]+(?:,\d+(?![\d.]))?", row.text("point"))) == 2:
        return row.having(lat=pair[0], lon=pair[1])
    faults.add(row, f"the coordinates are {quote(row.text('point'))}; write latitude and longitude, as 52.52, 13.40")
    return row


@lru_cache(maxsize=256)
def _kind_called(text: str) -> str | None:
    plain = fold(text).removesuffix("s")
    return plain if plain in KINDS else next((k for k in KINDS if plain in words.NOUNS.get(k, ())), None)


def _kind_in(row: Row, faults: Faults) -> str | None:
    """None for a comment, or a fault."""
    if (kind := _kind_called(stated := row.text("kind"))) is None and not fold(stated).startswith("#"):
        faults.add(row, f"the kind is {quote(stated) if stated else 'missing'}; it must be one of {', '.join(KINDS)}")
    return kind


def _entries(kind: str, row: Row, faults: Faults) -> Iterator[tuple[str, Row]]:
    """One row may hold several entries: a demand for each day, or a road's cost and its time."""
    if days := row.heading.days:
        shared = row._replace(cells={name: cell for name, cell in row.cells.items() if not name.startswith("on ")})
        has_demand = row.heading.columns.keys() & {"demand", "demand_high", "likely"}
        for day in (day for day in days if row.text(f"on {day}").lower() not in _NO):
            if has_demand and row.text(f"on {day}").lower() not in _YES:
                cause = f"{quote(day)} is {quote(row.text(f'on {day}'))}, but another column holds the demand"
                faults.add(row, f"{cause}. Mark the days with x, or drop a column with --column ignore=NAME")
            yield kind, shared.having(period=day, **({} if has_demand else {"demand": row.cells[f"on {day}"]}))
    elif kind == "cost" and any(name.startswith("time") for name in row.cells):
        for measure, other in (("cost", ("time",)), ("time", ("cost", *words.CORNERS))):
            cells = {name: cell for name, cell in row.cells.items() if not name.startswith(other)}
            if cells.keys() & {measure, "likely"}:
                yield measure, row._replace(cells=cells)
    else:
        yield kind, row


def _is_units(row: Row) -> bool:
    texts = [fold(row.text(meaning)) for meaning in row.cells if meaning not in ("id", "kind", "alias", "period")]
    is_unit = [text in words.UNITS or bool(re.fullmatch(r"[(\[]\D+[)\]]", text)) for text in texts]
    return any(is_unit) and not any(re.search(r"\d", text.replace("m3", "")) for text in texts)


def _is_total(row: Row, above: list[Row]) -> bool:
    """A customer may be called Total. So the row must also lack what every entry has, or sum those above."""
    if row.heading.kind in ("setting", "period") or (not row.heading.kind and _kind_called(row.text("kind"))):
        return False
    labels = [row.text(meaning) for meaning in ("kind", "id", "alias", "period") if meaning in row.cells]
    if labels and not any(_TOTAL.fullmatch(fold(label)) for label in labels):
        return False
    lacking = row.heading.columns.keys() - row.cells.keys()
    if labels and (not row.heading.kind or lacking & {"id", "period", "start", "capacity", *words.POINT}):
        return True
    amounts = [name for name in row.cells if name in _AMOUNTS or name.startswith("on ")]
    return (
        len(above) > (not labels)
        and not row.cells.keys() & {*words.POINT}
        and any(_is_sum(row, above, name) for name in amounts)
    )


def _is_sum(row: Row, above: list[Row], meaning: str) -> bool:
    def number(of: Row) -> float:
        with contextlib.suppress(ValueError):
            return parse_number(of.text(meaning), ".")
        return 0.0

    return row.text(meaning).startswith("=") or math.isclose(number(row), sum(map(number, above)) or -1, rel_tol=1e-6)


def _count_customers(heading: Heading) -> None:
    """Too many periods may show only at the end of a table. This gets there ten times as fast as reading it."""
    if "period" not in heading.columns or heading.kind not in ("", "customer"):
        return
    grid, period, sizes = heading.grid, heading.columns["period"], Counter[str]()
    kind = heading.columns.get("kind", 0)
    rows = csv.reader(
        islice(lines(grid.text), grid.head[heading.at][0], None), delimiter=grid.separator, skipinitialspace=True
    )
    width, every = max(kind, period), bool(heading.kind)
    labels = (
        row[period] for row in rows if len(row) > width and row[period] and (every or row[kind].lower() == "customer")
    )
    with contextlib.suppress(csv.Error):  # reading it will say where
        while some := Counter(islice(labels, 50_000)):
            for label, count in some.items():
                sizes[period_key(label)] += count
            check_count(len(sizes), "periods", grid.where)
            check_count(max(sizes.values()), "customers in one period", grid.where)
            check_count(sizes.total(), "customers in all", grid.where)
