"""What the matrices and the road rows of a book say together: which holds for which period, and in what unit."""

from collections import Counter
from collections.abc import Iterator, Sequence

from data.errors import InputError, quote, warn
from data.files.readers.text import fold
from data.files.reading import Reading
from data.files.tables.cells import Cells
from data.files.tables.entries import Entries, Kinds
from data.files.tables.horizon import Horizon
from data.files.tables.matrices import Matrix
from data.files.tables.period_labels import names_a_day
from data.files.tables.roads import Layer, Road, Roads, fill_open_cells
from data.files.tables.rows import Row
from data.files.tables.vocabulary import CORNER_OF, POINT, ROAD_KINDS, Label
from data.instance import Instance


class Network:
    def __init__(self, matrices: Sequence[Matrix], reading: Reading, where: str) -> None:
        self.matrices, self._reading, self._where = list(matrices), reading, where
        self.unit, self.in_minutes = "", any(matrix.unit == "min" for matrix in matrices)
        self.doubt: str | None = None  # about a name that may be misspelt, to be said if roads turn out to be missing
        self._roles: dict[Matrix, str] = {}

    def has_place(self, name: str) -> bool:
        return any(fold(name) == fold(each) for matrix in self.matrices for each in (*matrix.origins, *matrix.targets))

    def add_to(self, entries: Entries, kinds: Kinds, cells: Cells) -> None:
        rows = {"cost": list[Road](), "time": list[Road]()}
        for kind in ROAD_KINDS:
            for row in kinds[kind]:
                if "to" not in row.cells:
                    cells.faults.add(row, f'a {kind} row needs the place it leads to, in the column "to"')
                periods = entries.horizon.of(row, may_be_spare=True) if "period" in row.cells else None
                value = cells.fuzzy(row, measure := kind[-4:], may_be_none=True)
                rows[measure].append(Road(row, measure, periods, value, kind.startswith("return")))
        layers = {measure: self._layers(measure, entries.horizon) for measure in rows}
        places = [*kinds["depot"], *kinds["customer"]]
        unlocated = [row for row in places if not row.cells.keys() & {*POINT}]
        if unlocated and not (rows["cost"] or layers["cost"]):  # with nothing but times, a plan costs its time
            rows, layers = {"cost": rows["time"], "time": []}, {"cost": layers["time"], "time": []}
        costs = [matrix for layer in layers["cost"] for matrix in layer.matrices]
        units = [*(matrix.unit for matrix in costs), *(road.row.heading.units.get("cost") for road in rows["cost"][:1])]
        if len({*filter(None, units)}) > 1:
            raise InputError(
                f"{self._where}: the costs are in {' and '.join(sorted({*filter(None, units)}))}; use one."
            )
        self.unit = next(filter(None, units), "")
        depots = {fold(row.text("id")) for row in kinds["depot"]} if self.matrices else set()
        if both := next(
            (row.text("id") for row in kinds["customer"] if depots and fold(row.text("id")) in depots), None
        ):
            warn(f"{self._where}: {quote(both)} is a depot and a customer. The matrices take them for one place.")
        aliases = {row.text("id"): row.text("alias") for row in places if "alias" in row.cells}
        roads = Roads(entries.document, aliases, self._where, cells.faults)
        for measure in rows:
            roads.add(measure, layers[measure], rows[measure])
            self._roles |= {matrix: measure for layer in layers[measure] for matrix in layer.matrices}
        for row in {row.text("id"): row for row in reversed(unlocated)}.values() if costs and not rows["cost"] else ():
            if cause := roads.absent(costs, row.text("id")):
                cells.faults.add(row, cause)
        if unlocated and unlocated[0].heading.kind and not (costs or rows["cost"]):
            remedy = "Give latitude and longitude, or a table of distances with the names of the places on its edges"
            cells.faults.add(unlocated[0], f"{quote(unlocated[0].text('id'))} has no coordinates. {remedy}")
        self.doubt = _stray([*rows["cost"], *rows["time"]], places)

    def _layers(self, measure: str, horizon: Horizon) -> list[Layer]:
        """A title may name a period, or say that its matrix holds the low or high values: "Times Mon", "Max times"."""
        own = [matrix for matrix in self.matrices if matrix.measure == measure]
        chosen = {*map(fold, self._reading.column.get(measure, ()))}
        own = [matrix for matrix in own if fold(matrix.grid.title) in chosen] or own
        words = {matrix: Label.of(matrix.grid.title).words for matrix in own}
        has_high = any(CORNER_OF.get(word) == "high" for title in words.values() for word in title)
        groups: dict[tuple[int, ...] | None, dict[str, list[Matrix]]] = {}
        for matrix, title in words.items():
            corner = next((CORNER_OF[word] for word in title if word in CORNER_OF and has_high), "likely")
            runs = (" ".join(title[at : at + size]) for size in (3, 2, 1) for at in range(len(title)))
            day = next(filter(names_a_day, runs), None)
            periods = None if day is None else tuple(horizon.find(day))
            if periods == () and len(own) == 1:  # such as the date on which it was made
                periods = None
            if periods != ():
                groups.setdefault(periods, {}).setdefault(corner, []).append(matrix)
        return [layer for periods, corners in groups.items() for layer in self._joined(corners, periods, measure)]

    def _joined(self, corners: dict[str, list[Matrix]], periods: Sequence[int] | None, measure: str) -> list[Layer]:
        likely = corners.get("likely") or corners.get("high") or corners["low"]
        for rivals in corners.values():
            for one, other in ((one, other) for at, one in enumerate(rivals) for other in rivals[:at]):
                if {*one.origins} & {*other.origins} and {*one.targets} & {*other.targets}:
                    raise InputError(
                        f"{self._where}: both {other.grid.part} and {one.grid.part} could hold the {measure}s. "
                        f"Say which: --column {quote(f'{measure}={other.grid.title}')}."
                    )
        if len(corners) == 1:
            return [Layer([matrix], periods) for matrix in likely]
        return [
            Layer([corners.get(end, [matrix])[0] if end else matrix for end in ("low", "", "high")], periods)
            for matrix in likely
        ]

    def fill(self, instance: Instance) -> None:
        assumed = fill_open_cells(instance, self.unit)
        if self.doubt and any("opposite" not in assumption for assumption in assumed):
            warn(self.doubt)
        for assumption in assumed:
            warn(f"{self._where}: {assumption}.")

    def understood(self) -> Iterator[str]:
        for matrix in self.matrices:
            size, unit = f"{len(matrix.origins)} × {len(matrix.targets)}", f" in {matrix.unit}" * bool(matrix.unit)
            if role := self._roles.get(matrix):
                yield f"Read {matrix.grid.part}: {size} {role}s{unit}, from row to column."
            else:
                yield f"Not read: {matrix.grid.part}."


def _stray(roads: Sequence[Road], places: Sequence[Row]) -> str | None:
    """Words for a name that is found nowhere else. A spare place would have roads to several others."""
    known = {fold(name) for name in {row.text("id") for row in places}} if roads else ()
    ends = [(road.row, road.row.text(end)) for road in roads for end in ("id", "to")]
    once = {name for name, count in Counter(name for _, name in ends).items() if count == 1 and fold(name) not in known}
    for row, name in ends if once else ():
        if name in once:
            return f"{row.heading.grid.where}, row {row.number}: {quote(name)} is unknown, so this road is not used."
    return None
