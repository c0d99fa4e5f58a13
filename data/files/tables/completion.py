"""Completing the lists: from the options that a bare list needs, and from a separate list of places."""

from collections.abc import Callable

from data.errors import InputError, UnknownFormat, quote, warn
from data.files.readers.text import Names, fold, nearest
from data.files.reading import Reading
from data.files.tables.grids import Grid
from data.files.tables.rows import Heading, Row
from data.files.tables.vocabulary import CORNERS, POINT, WINDOW

TEMPLATE = "`fuzzyvrp template my.xlsx` writes a workbook to fill in."
_OF_A_PLACE = {"id", "alias", *POINT, *WINDOW}

Kinds = dict[str, list[Row]]


def complete(kinds: Kinds, reading: Reading, where: str, in_matrix: Callable[[str], bool]) -> None:
    starts = (row.text("start") for row in kinds["vehicle"] if row.heading.kind and "start" in row.cells)
    for name in reading.depot or (() if kinds["depot"] else dict.fromkeys(starts)):
        _make_depot(kinds, name, where, in_matrix)
    _drop_depots_among_customers(kinds)
    _join_places(kinds)
    if reading.vehicles is not None or reading.capacity is not None:
        _make_fleet(kinds, reading, where)
    if not kinds["customer"] and not kinds["period"]:
        places = kinds["place"][0].heading if kinds["place"] else None
        if places and places.unread:
            raise UnknownFormat(
                f"{places.grid.where}: no column is known to hold the demand. If one of "
                f"{', '.join(map(quote, places.unread[:8]))} does, give --column demand=NAME. {TEMPLATE}"
            )
        is_single = any(row.heading.is_standard for rows in kinds.values() for row in rows[:1])
        cause = (
            "there are no customer rows; the file may be cut off."
            if is_single
            else f"no table holds customers with their demands. {TEMPLATE}"
        )
        raise (InputError if is_single else UnknownFormat)(f"{where}: {cause}")
    options = {"depot": "--depot ID", "vehicle": "--vehicles N --capacity AMOUNT"}
    if lacking := [kind for kind in options if not kinds[kind]]:
        is_single = any(not row.heading.kind for rows in kinds.values() for row in rows[:1])
        idle = next((row.text("id") for row in kinds["customer"] if _orders_nothing(row)), None)
        hint = f"{quote(idle)} orders nothing, so it may be a depot. " if idle and "depot" in lacking else ""
        raise (InputError if is_single else UnknownFormat)(
            f"{where}: there are no {' and no '.join(f'{kind}s' for kind in lacking)}. "
            f"List them too, or give {' '.join(options[kind] for kind in lacking)}. {hint}{TEMPLATE}"
        )


def _from_option(where: str, option: str, kind: str, **cells: str | float) -> Row:
    heading = Heading(Grid(where, option, "", iter(())), 0, kind, dict.fromkeys(cells, 0))
    return Row(heading, 1, dict(cells))


def _make_depot(kinds: Kinds, name: str, where: str, in_matrix: Callable[[str], bool]) -> None:
    def is_it(row: Row) -> bool:
        return fold(name) in (fold(row.text("id")), fold(row.text("alias")))

    if any(map(is_it, kinds["depot"])):
        return
    listed = [*kinds["customer"], *kinds["place"]]
    if row := next(filter(is_it, listed), None):
        if not _orders_nothing(row):
            warn(f"{row.heading.grid.where}, row {row.number}: {quote(name)} is a depot, so its demand is not read.")
        kinds["customer"] = [other for other in kinds["customer"] if not is_it(other)]
        kinds["depot"].append(row._replace(cells={key: row.cells[key] for key in row.cells.keys() & _OF_A_PLACE}))
    elif in_matrix(name):
        kinds["depot"].append(_from_option(where, "--depot", "depot", id=name))
    else:
        guess = nearest(name, [row.text("id") for row in listed])
        advice = f" Did you mean {quote(guess)}?" if guess else ""
        raise InputError(f"{where}: the depot {quote(name)} is not among the places.{advice}")


def _orders_nothing(row: Row) -> bool:
    return all(row.text(column).strip("0.,-") == "" for column in ("demand", "demand_high", "likely"))


def _drop_depots_among_customers(kinds: Kinds) -> None:
    """A list of customers often has a row for the depot too, which then tells where it lies."""
    depots = {fold(row.text("id")) for row in kinds["depot"]}
    customers: list[Row] = []
    for row in kinds["customer"]:
        is_depot = row.heading.kind and fold(row.text("id")) in depots and _orders_nothing(row)
        (kinds["place"] if is_depot else customers).append(row)
    kinds["customer"] = customers


def _join_places(kinds: Kinds) -> None:
    """What a list of places says of one holds for each of its orders, unless the order says otherwise."""
    if not (places := kinds["place"]):
        return
    lookups = [{row.text(column): row for row in places if column in row.cells} for column in ("id", "alias")]
    indexes = [(Names(lookup), list(lookup.values())) for lookup in lookups]
    for kind, columns in (("depot", _OF_A_PLACE), ("customer", {*_OF_A_PLACE, "service", "penalty"})):
        for at, row in enumerate(kinds[kind]):
            found = (rows[hit] for names, rows in indexes if (hit := names.find(row.text("id"))) is not None)
            if place := next(found, None):
                known = {key: cell for key, cell in place.cells.items() if key in columns}
                if fold(place.text("id")) != fold(row.text("id")):
                    known["alias"] = place.text("id")
                kinds[kind][at] = row._replace(cells=known | row.cells)
                row.heading.units.update({k: u for k, u in place.heading.units.items() if k not in row.heading.columns})


def _make_fleet(kinds: Kinds, reading: Reading, where: str) -> None:
    if kinds["vehicle"]:
        raise InputError(f"{where}: it lists its vehicles, so it takes neither --vehicles nor --capacity.")
    if reading.vehicles is None or reading.capacity is None:
        raise InputError(f"{where}: give both --vehicles and --capacity.")
    cells = dict(zip(CORNERS, reading.capacity, strict=True))
    kinds["vehicle"].append(_from_option(where, "--vehicles", "vehicle", count=float(reading.vehicles), **cells))
