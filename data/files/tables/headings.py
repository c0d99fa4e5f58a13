"""Finding a list's header, and what each of its columns means."""

import re
from collections.abc import Mapping, Sequence

from data.errors import InputError, quote, warn
from data.files.readers.schema import not_modelled
from data.files.readers.text import fold, nearest
from data.files.tables import vocabulary as words
from data.files.tables.grids import Grid, text_of
from data.files.tables.period_labels import MONTHS, names_a_day, period_key
from data.files.tables.rows import Heading
from data.files.tables.vocabulary import Label

IGNORE = "ignore"  # as a meaning in `--column`
_WIDEST = 1_100  # columns of a list
_SINGLE_TABLE = (
    "kind",
    "id",
    "to",
    "period",
    *words.POINT,
    *words.CORNERS,
    "service",
    "max_duration",
    "start",
    "value",
)
_A_WINDOW = re.compile(r"window|^tw_|earliest|latest|ready_time|due_time")

Chosen = Mapping[str, Sequence[str]]  # meaning → the names of columns, by the user's word
_Claims = dict[str, list[tuple[int, int, str]]]  # meaning → rank, position and unit of each column that may have it


def find_heading(grid: Grid, chosen: Chosen) -> Heading | None:
    """The first row that reads as a header, unless a later one is plainly a better one. Its columns are not settled."""
    titled, best, most = words.kind_named(grid.title), None, 0
    for at, (_, cells) in enumerate(grid.head):
        names = _names(grid, at)
        if any(not isinstance(cell, str) for cell in cells[:_WIDEST]) and best:
            break
        kind = _kind_of(grid, at, titled, chosen)
        if kind is not None:
            claims = _claims(names, kind, chosen)
            if len(claims) > most and (best is None or most == 1):
                best, most = Heading(grid, at, kind), len(claims)
        if most > 1:
            break
    return best


def _names(grid: Grid, at: int) -> list[str]:
    return [text_of(cell).strip("\"'") for cell in grid.head[at][1][:_WIDEST]]


def _day_in(name: str) -> str | None:
    """Of a column such as "Mon", "Demand Mon" or "Day 2 (kg)"."""
    if name.replace(",", ".").replace(".", "", 1).isdigit():  # as most cells of a matrix are
        return None
    day = re.sub(r"(?i)[(\[].*|demand|quantity|qty|orders?|weight", "", name[:200]).strip(" _-:")
    return day if names_a_day(day) or period_key(day) in MONTHS else None


def _claims(names: Sequence[str], kind: str, chosen: Chosen) -> _Claims:
    said = {fold(name): meaning for meaning, each in chosen.items() for name in each}
    claims: _Claims = {}
    for position, name in enumerate(names):
        if not name or name[0].isdigit() and not said:  # noqa: RUF021
            continue
        label = Label.of(name)
        meaning = said.get(fold(name)) or said.get("_".join(label.words))
        if meaning in words.meanings(kind):
            claims.setdefault(meaning, []).append((-1, position, label.unit))
        elif meaning != IGNORE and (found := words.meaning_of(label, kind)):
            claims.setdefault(found[0], []).append((found[1], position, found[2]))
    return claims


def _kind_of(grid: Grid, at: int, titled: str | None, chosen: Chosen) -> str | None:
    """The kind of table that this row would head: by a column of kinds, the title, or the columns. None if none."""
    names = _names(grid, at)
    mixed = _claims(names, "", chosen)
    if "kind" in mixed:
        rank, position, _ = min(mixed["kind"])
        below = {words.kind_named(text_of(row[position])) for _, row in grid.head[at + 1 :] if len(row) > position}
        if (rank <= 0 and ("id" in mixed or len(mixed) >= 4)) or ("id" in mixed and {"depot", "customer"} <= below):
            return ""
    if len({fold(name) for name in names} & set(_SINGLE_TABLE)) >= 4 and "likely" in mixed and not grid.part:
        return ""
    found = {kind: _claims(names, kind, chosen).keys() for kind in ("customer", "vehicle", "depot", "cost")}
    has_point = bool(found["depot"] & {*words.POINT, "point"})
    has_demand = (
        bool(found["customer"] & {"demand", "demand_high", "likely"}) or sum(bool(_day_in(name)) for name in names) > 1
    )
    if {"id", "to"} <= found["cost"] and found["cost"] & {"cost", "time", "likely"}:
        return "cost"
    if titled in ("setting", "period") and "id" in _claims(names, titled, chosen) and not has_demand:
        return titled
    if titled == "vehicle" and found["vehicle"] & {"id", "capacity", "capacity_high", "likely"}:
        return "vehicle"
    if titled == "depot" and "id" in found["depot"]:
        return "depot"
    if "id" in found["customer"] and has_demand:
        return "customer"
    if titled == "customer" and ("id" in found["customer"] or has_demand):
        return "customer" if has_demand else "place"
    if "capacity" in found["vehicle"] and not has_point and (len(found["vehicle"]) > 1 or "capacity" in mixed):
        return "vehicle" if found["vehicle"] & {"id", "count"} or "id" not in found["depot"] else "depot"
    if "id" in found["depot"] and words.kind_named(names[min(_claims(names, "depot", chosen)["id"])[1]]) == "depot":
        return "depot" if titled not in ("cost", "time") else None
    return "place" if "id" in found["customer"] and has_point else None


def settle_columns(heading: Heading, chosen: Chosen) -> None:
    """Give each meaning its column, and refuse where that is not plain."""
    names, where = _names(heading.grid, heading.at), f"{heading.grid.where}, row {heading.grid.head[heading.at][0]}"
    claims, ignored = _claims(names, heading.kind, chosen), {fold(name) for name in chosen.get(IGNORE, ())}
    if "likely" in claims and not heading.kind:  # other columns of the single table are the user's own remarks
        for meaning in (corner for name in words.FUZZY_QUANTITIES[:4] for corner in words.corners_of(name)):
            if meaning in claims and min(claims[meaning])[0] >= 0:
                del claims[meaning]
    for meaning, (first, *others) in ((meaning, sorted(rivals)) for meaning, rivals in claims.items()):
        if others and others[0][0] == first[0]:
            one, other = names[first[1]], names[others[0][1]]
            if fold(one) == fold(other):
                raise InputError(f"{where}: the column {quote(one)} stands twice.")
            choice = f"both {quote(one)} and {quote(other)} could be the {meaning}"
            if meaning != "id":
                raise InputError(f"{where}: {choice}. Say which: --column {quote(f'{meaning}={one}')}.")
            warn(f"{where}: {choice}. The first was taken; --column {quote(f'id={other}')} takes the other.")
        _take(heading, meaning, first, names)
        if meaning == "id" and others and heading.kind in ("depot", "customer", "place"):
            heading.columns["alias"] = others[0][1]  # a matrix may know the place by this name
    if heading.kind == "customer" and "period" not in heading.columns:
        days = ((_day_in(name), position) for position, name in enumerate(names) if fold(name) not in ignored)
        heading.days = {day: position for day, position in days if day}
        if len(heading.days) == 1 and "demand" in heading.columns:  # such as whether it opens on a Sunday
            heading.days = {}
        if heading.days and "total" in fold(heading.names.get("demand", "")):
            del heading.columns["demand"], heading.names["demand"]
        if unit := next((Label.of(names[at]).unit for at in heading.days.values()), ""):
            heading.units["demand"] = unit
    read = {*(at for meaning, at in heading.columns.items() if meaning != "alias"), *heading.days.values()}
    heading.unread = [name for position, name in enumerate(names) if name and position not in read]
    for name in heading.unread:
        if fold(name) not in ignored:
            _mind_unread(heading, name, where)
    _require_columns(heading, where)


def _take(heading: Heading, meaning: str, claim: tuple[int, int, str], names: Sequence[str]) -> None:
    _, position, unit = claim
    heading.columns[meaning], heading.names[meaning] = position, names[position]
    if unit := unit or ("h" if meaning == "max_duration" and "hours" in fold(names[position]) else ""):
        heading.units[meaning] = unit


def _mind_unread(heading: Heading, name: str, where: str) -> None:
    """A column that would change the plan must not be dropped in passing."""
    key, without = fold(name), f"--column {quote(f'{IGNORE}={name}')} solves without it"
    if feature := not_modelled(key):
        raise InputError(
            f"{where}: the column {quote(name)} brings {feature}, which fuzzyvrp does not model. {without}."
        )
    if _A_WINDOW.search(key):
        raise InputError(
            f"{where}: the column {quote(name)} looks like a time window. Say what it is with --column "
            f"{quote(f'earliest={name}')}, latest=… or window=…; {without}."
        )
    if heading.kind == "vehicle" and re.search(r"distance_limit|max(imum)?_(distance|km|stops)|^range", key):
        warn(f"{where}: {quote(name)} is not read, since only a route's load and duration can be limited.")
    if heading.kind:
        known = {each: meaning for each, meaning in words.known_names(heading.kind).items() if len(each) > 4}
    else:
        known = {each: each for each in (*_SINGLE_TABLE, "penalty", "fixed_cost", "unit_cost", "demand", "capacity")}
        known |= {"latitude": "lat", "longitude": "lon", "service_time": "service"}
    absent = [each for each, meaning in known.items() if meaning not in heading.columns and each != key]
    if (guess := nearest("_".join(Label.of(name).words), absent)) and not words.meaning_of(
        Label.of(name), heading.kind
    ):
        if not heading.kind:
            raise InputError(f"{where}: the column {quote(name)} is unknown. Did you mean {quote(guess)}?")
        option = quote(f"{known[guess]}={name}")
        warn(f"{where}: {quote(name)} is not read. If it is the {known[guess]}, give --column {option}.")


def _require_columns(heading: Heading, where: str) -> None:
    amounts = {"likely", "demand", "capacity", "demand_high", "capacity_high"}
    needed = {"kind": {"kind"}, "id": {"id"}, "likely": amounts | {"cost", "time"}} if not heading.kind else {}
    if heading.kind == "vehicle":
        needed = {"capacity": amounts}
    elif heading.kind == "customer":
        needed = {"id": {"id"}}
    for meaning, any_of in needed.items():
        if not any_of & heading.columns.keys() and (heading.kind or meaning != "likely" or not heading.grid.part):
            advice = f" Name it with --column {meaning}=NAME." if heading.unread else ""
            raise InputError(f'{where}: there is no column "{meaning}".{advice}')
