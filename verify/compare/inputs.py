"""What a comparison reads: instances and folders of them, best known costs, and plans made elsewhere."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, count
from pathlib import Path
from typing import Any, NamedTuple

from data.errors import InputError, UnknownFormat, quote, warn
from data.files.loader import locate
from data.files.readers.numbers import decimal_mark, parse_number
from data.files.readers.schema import to_amount
from data.files.readers.text import decode, fold, read_bytes, trim
from data.files.writers import fingerprint
from data.instance import Instance
from data.settings import Settings


class Subject(NamedTuple):
    name: str  # unique in the experiment
    path: Path  # of an instance from Python, its name
    instance: Instance
    hash: str


def _files_in(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"Cannot read the folder {folder}: {error.strerror}.") from None


def gather_instances(sources: Sequence[Any], read: Callable[[Any], Instance]) -> list[Subject]:
    """In a folder, files in no instance format are passed over. A broken instance stops the command.

    A folder in which no file is an instance may hold the tables of one.
    """
    subjects: dict[object, Subject] = {}
    for position, source in enumerate(sources):
        if not isinstance(source, str | os.PathLike):
            instance = source if isinstance(source, Instance) else read(source)
            taken = {subject.name for subject in subjects.values()}
            names = chain([instance.name], (f"{instance.name}-{number}" for number in count(2)))
            name = next(name for name in names if name not in taken)
            subjects[position] = Subject(name, Path(name), instance, fingerprint(instance))
            continue
        is_folder, before = Path(source).is_dir(), len(subjects)
        for path in [*_files_in(Path(source)), Path(source)] if is_folder else [locate(source)]:
            if path.is_dir() and any(subject.path.resolve().parent == path.resolve() for subject in subjects.values()):
                break
            try:
                instance = read(path)
            except UnknownFormat:
                if not is_folder:
                    raise
                continue
            taken = {subject.name for other, subject in subjects.items() if other != path.resolve()}
            name = next(
                name for name in (instance.name, path.name, str(path), str(path.resolve())) if name not in taken
            )
            subjects[path.resolve()] = Subject(name, path, instance, fingerprint(instance))
        if is_folder and len(subjects) == before:
            raise InputError(f"The folder {source} holds no instance that is not listed already.")
    return list(subjects.values())


def best_known_costs(source: Path, subjects: Sequence[Subject], settings: Settings) -> dict[str, float]:
    """By subject. The source is a table with the columns instance and cost, or a folder of .sol files."""
    listed = dict(_costs_in_folder(source) if source.is_dir() else _costs_in_table(source, settings))
    by_name = {fold(Path(name).stem): cost for name, cost in listed.items()}
    by_name |= {fold(Path(name).name): cost for name, cost in listed.items()}
    costs = {}
    for subject in subjects:
        names = [fold(name) for name in (subject.path.name, subject.name, subject.path.stem)]
        if (cost := next((by_name[name] for name in names if name in by_name), None)) is not None:
            costs[subject.name] = cost
    if missing := [subject.name for subject in subjects if subject.name not in costs]:
        warn(f"{source} has no cost for {', '.join(missing)}.")
    return costs


def _costs_in_folder(folder: Path) -> Iterator[tuple[str, float]]:
    for file in (file for file in _files_in(folder) if file.suffix.lower() == ".sol"):
        if match := re.search(r"(?im)^\s*cost\s*:?\s*(\d+(\.\d+)?)\s*$", decode(read_bytes(file), str(file))):
            yield file.stem, float(match[1])


def _costs_in_table(path: Path, settings: Settings) -> Iterator[tuple[str, float]]:
    """Where it has columns alpha, beta and ranking, only the rows at these settings count."""
    text = decode(read_bytes(path), str(path))
    for separator in ",;\t":
        try:
            reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
            rows = [[trim(cell) for cell in row] for row in reader]
        except csv.Error as error:
            raise InputError(f"{path}: this is not valid CSV ({error}).") from None
        for at, header in enumerate([fold(cell) for cell in row] for row in rows[:50]):
            column = next((name for name in ("cost", "best_known", "optimum") if name in header), None)
            if column and "instance" in header:
                entries = [dict(zip(header, row, strict=False)) for row in rows[at + 1 :]]
                shown = decimal_mark(entry.get(column, "") for entry in entries)
                mark = "." if shown == "" and separator == "," else shown
                for number, entry in enumerate(entries, start=at + 2):
                    try:
                        if _applies(entry, column, settings):
                            yield entry["instance"], to_amount(parse_number(entry[column], mark))
                    except ValueError as error:
                        raise InputError(
                            f"{path}, row {number}: a value for {quote(entry['instance'])} {error}."
                        ) from None
                return
    raise InputError(f"{path}: a table of best known costs needs the columns instance and cost.")


def _applies(entry: dict[str, str], column: str, settings: Settings) -> bool:
    if not entry.get("instance") or fold(entry.get(column, "")) in ("", "infeasible"):
        return False
    levels = (
        parse_number(entry[name], ".") == getattr(settings, name) for name in ("alpha", "beta") if entry.get(name)
    )
    return all(levels) and fold(entry.get("ranking") or settings.ranking) == settings.ranking


def plan_files(folder: Path, subject: Subject) -> list[Path]:
    """NAME.json, NAME.sol, or several as NAME.1.json and so on, where NAME is the instance's name or file name."""
    starts = tuple(f"{name}." for name in (subject.name, subject.path.stem))
    files = (file for file in _files_in(folder) if file.suffix.lower() in (".json", ".sol"))
    return [file for file in files if file.name.startswith(starts) and file.resolve() != subject.path.resolve()]
