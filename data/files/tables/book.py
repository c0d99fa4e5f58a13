"""From the grids of a file or folder to an instance: what each grid is, and a few lines on what was understood."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from data.errors import InputError, UnknownFormat, quote, warn
from data.files.readers.document import instance_from_dict
from data.files.readers.text import fold
from data.files.reading import Reading, time_factor_at
from data.files.size_limits import check_count
from data.files.tables import headings, matrices, vocabulary
from data.files.tables.cells import Cells, settle_marks
from data.files.tables.completion import TEMPLATE, complete
from data.files.tables.entries import Entries, fits_its_kind
from data.files.tables.fleet import Fleet
from data.files.tables.grids import Grid, text_of
from data.files.tables.lists import read_rows
from data.files.tables.network import Network
from data.files.tables.period_labels import period_key
from data.files.tables.rows import Faults, Heading, Row
from data.instance import Instance

Tell = Callable[[str], None]
_REMARKS = ("instructions", "readme", "read_me", "notes", "help", "about")  # titles of sheets that hold no data


class Book:
    def __init__(self, grids: Sequence[Grid], where: str, reading: Reading) -> None:
        self._where, self._reading, self._faults = where, reading, Faults()
        ignored = {*_REMARKS, *map(fold, reading.column.get(headings.IGNORE, ()))}
        found = [(grid, headings.find_heading(grid, reading.column)) for grid in grids if grid.head]
        found = [
            (grid, heading)
            for grid, heading in found
            if not grid.part
            or fold(grid.title) not in ignored
            or (heading and not heading.kind and fold(grid.title) in _REMARKS)
        ]
        self.lists = [heading for _, heading in found if heading and not _is_matrix(heading)]
        self._others = [grid for grid, heading in found if heading not in self.lists]
        self._kinds: dict[str, list[Row]] = defaultdict(list)
        self._sizes, self._declared = Counter[str](), Counter[str]()

    @property
    def has_kinds(self) -> bool:
        return any(not heading.kind for heading in self.lists)

    def instance(self, name: str, tell: Tell | None) -> Instance:
        if not self.lists:
            raise UnknownFormat(f"{self._where}: no table of customers, depots or vehicles was found. {TEMPLATE}")
        self._read_lists()
        kinds, reading, cells = self._kinds, self._reading, Cells(self._faults)
        mark = settle_marks(row for rows in kinds.values() for row in rows)
        network = Network(self._read_matrices(mark), reading, self._where)
        self._check_chosen(network)
        if not (kinds["customer"] and kinds["depot"] and kinds["vehicle"]):
            self._faults.raise_any()  # they may be why something is lacking
        complete(kinds, reading, self._where, network.has_place)
        entries = Entries(kinds, self._where, cells)
        Fleet(entries, self._where, cells).read(kinds["vehicle"])
        network.add_to(entries, kinds, cells)
        self._faults.raise_any()
        document, speed = entries.document, entries.speed
        units = {
            "load": cells.load_unit,
            "cost": network.unit,
            "time": "min" * (cells.in_minutes or network.in_minutes),
        }
        document["units"] = {measure: unit for measure, unit in units.items() if unit} | document["units"]
        try:
            instance = instance_from_dict(document, self._where, name, entries.rows)
        except InputError as error:
            raise InputError("\n".join(filter(None, (str(error), network.doubt)))) from None
        if speed:
            time_factor = time_factor_at(speed, instance, f"{self._where}: the speed")
            instance = replace(instance, time_factor=time_factor, units=instance.units | {"time": "min"})
        instance = reading.applied_to(instance)
        network.fill(instance)
        if tell and (network.matrices or not all(heading.is_standard for heading in self.lists)):
            for line in (*self._understood(), *network.understood(), *_periods_understood(instance)):
                tell(line)
        return instance

    def _read_lists(self) -> None:
        """A single table that holds a whole instance is read without the other lists, which are the user's own."""
        whole: list[Heading] = []
        for heading in sorted(self.lists, key=lambda heading: bool(heading.kind)):
            if whole and heading.kind not in ("", "cost"):
                warn(f"{heading.grid.where} is not read, since {whole[0].grid.part} holds a whole instance.")
                self.lists.remove(heading)
                continue
            headings.settle_columns(heading, self._reading.column)
            if heading.is_standard and heading.unread:
                warn(f"{heading.grid.where}: these columns are not read: {', '.join(map(quote, heading.unread))}.")
            if self._read_list(heading) >= {"depot", "vehicle", "customer"}:
                whole.append(heading)
        if len(whole) > 1:
            raise InputError(f"{self._where}: {' and '.join(h.grid.part for h in whole)} each hold a table; keep one.")

    def _read_list(self, heading: Heading) -> set[str]:
        """Counting rows as they come refuses a table past the limits without reading the rest."""
        seen, sizes = set(), self._sizes
        for kind, row in read_rows(heading, self._faults):
            if fits_its_kind(kind, row, self._faults):
                seen.add(kind)
                self._kinds[kind].append(row)
                if kind == "customer":
                    sizes[key := period_key(row.text("period"))] += 1
                    check_count(sizes[key], "customers in one period", self._where)
                    check_count(len(sizes), "periods", self._where)
                if kind in ("customer", "place"):
                    check_count(len(self._kinds[kind]), "customers in all", self._where)
                elif kind in ("depot", "period") or (kind == "vehicle" and "period" not in row.cells):
                    self._declared[kind] += 1
                    check_count(self._declared[kind], f"{kind}s", self._where)
        return seen

    def _read_matrices(self, mark: str | None) -> list[matrices.Matrix]:
        if not self._others:
            return []
        rows = [row for kind in ("depot", "customer", "place") for row in self._kinds[kind]]
        places = {fold(name) for name in {row.text(column) for row in rows for column in ("id", "alias")} if name}
        places |= {*map(fold, self._reading.depot)}

        def is_place(name: str) -> bool:
            return fold(name) in places

        costs, found = {*map(fold, self._reading.column.get("cost", ()))}, []
        for grid in self._others:
            if (at := matrices.find_edge(grid, is_place)) is not None:
                found.append(matrices.read_matrix(grid, at, mark, self._faults, is_place, fold(grid.title) in costs))
                check_count(sum(matrix.values.size for matrix in found), "cost matrix cells", self._where)
            elif not any(heading.is_standard for heading in self.lists) or vocabulary.kind_named(grid.title):
                warn(f"{grid.where} is not read: it has no header that is known, and no places on its edges.")
        return found

    def _check_chosen(self, network: Network) -> None:
        """A `--column` that names nothing is a typing error."""
        names = [name for heading in self.lists for name in (*heading.names.values(), *heading.unread)]
        known = {key for name in names for key in (fold(name), "_".join(vocabulary.Label.of(name).words))}
        known |= {fold(matrix.grid.title) for matrix in network.matrices}
        for meaning, chosen in self._reading.column.items():
            for name in chosen if meaning != headings.IGNORE else ():
                if fold(name) not in known:
                    columns = ", ".join(map(quote, list(dict.fromkeys(names))[:20]))
                    error = InputError if self._kinds["customer"] else UnknownFormat  # it may be one of several tables
                    raise error(f"{self._where}: there is no column {quote(name)}. The columns are {columns}.")

    def _understood(self) -> Iterator[str]:
        counts: dict[Heading, Counter[str]] = defaultdict(Counter)
        for kind, rows in self._kinds.items():
            for row in rows:
                counts[row.heading][kind] += 1
        for heading in self.lists:
            held = ", ".join(f"{count} {kind} row{'s' * (count > 1)}" for kind, count in counts[heading].items())
            meant = [
                f"{quote(name)} as {_in_words(meaning)}"
                for meaning, name in heading.names.items()
                if not fold(name).startswith(meaning)
            ]
            meant += [f"{', '.join(heading.days)} as the days"] if heading.days else []
            unread = f" Not read: {', '.join(map(quote, heading.unread[:8]))}." if heading.unread else ""
            columns = f", with {', '.join(meant)}" if meant else ""
            yield f"Read {heading.grid.part or self._where}: {held or 'no rows'}{columns}.{unread}"


def _in_words(meaning: str) -> str:
    quantity, _, corner = meaning.rpartition("_")
    return f"{corner} {quantity}" if corner in ("low", "high") and quantity else {"id": "name"}.get(meaning, meaning)


def _periods_understood(instance: Instance) -> Iterator[str]:
    names = [period.name or str(number) for number, period in enumerate(instance.periods, start=1)]
    if len(names) > 1:
        shown = names if len(names) <= 12 else [*names[:6], "…", names[-1]]
        yield f"The {len(names)} periods, in order: {', '.join(shown)}."


def _is_matrix(heading: Heading) -> bool:
    """A matrix may have a corner or a place whose name is that of a column, such as Store or Depot."""
    if heading.kind in ("", "cost"):
        return False
    top = {fold(text_of(cell)) for cell in heading.grid.head[heading.at][1][1:]} - {""}
    side = [fold(text_of(row[0])) for _, row in heading.grid.head[heading.at + 1 :]]
    return sum(name in top for name in side) >= max(2, len(side) // 2)
