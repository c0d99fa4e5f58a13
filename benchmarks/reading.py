"""The part that measures the loader on a planner's largest tables."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench, figure, table
from data.files.loader import load

_PLACES = 2000
_FORMS = {  # the separator, the decimal mark, and whether only the lower triangle is filled
    "Square, with commas": (",", ".", False),
    "Square, with semicolons and decimal commas": (";", ",", False),
    "Triangular": (",", ".", True),
}


def _write_tables(folder: Path, separator: str, mark: str, is_triangle: bool) -> None:
    names = ["Hub", *(f"Store {number}" for number in range(1, _PLACES))]
    lengths = np.random.default_rng(0).uniform(1, 500, (_PLACES, _PLACES)) * (1 - np.eye(_PLACES))
    matrix = [["km", *names]]
    for at, name in enumerate(names):
        row = lengths[at, : at + 1 if is_triangle else None]
        matrix.append([name, *(f"{length:.2f}".replace(".", mark) for length in row.tolist())])
    tables = {
        "Depots": [["Name"], names[:1]],
        "Trucks": [["Type", "Count", "Capacity"], ["Van", "100", "30"]],
        "Orders": [["Store", "Demand"], *([name, "1"] for name in names[1:])],
        "Distances": matrix,
    }
    folder.mkdir(parents=True, exist_ok=True)
    for title, rows in tables.items():
        (folder / f"{title}.csv").write_text("".join(separator.join(row) + "\n" for row in rows), encoding="utf-8")


def reading(bench: Bench) -> Iterator[str]:
    """Loading a folder of tables with a 2,000 × 2,000 matrix in CSV."""
    rows, folder = [], bench.out / "tables"
    for name, form in _FORMS.items():
        _write_tables(folder, *form)
        began = time.perf_counter()
        load(folder)
        seconds = time.perf_counter() - began
        rows.append(
            [name, figure((folder / "Distances.csv").stat().st_size / 1e6, ".0f", "MB"), figure(seconds, ".1f", "s")]
        )
    yield table(["A 2,000 × 2,000 matrix in CSV", "File", "Loaded in"], rows)


PARTS = (reading,)
