"""Keeping `data`, `model` and `heuristics` ours, when the working folder has files of those names."""

import importlib.util
import sys
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SIBLINGS = ("data", "model", "heuristics")


def drop_working_folder() -> None:
    """`python -m` puts the working folder first on the import path, where any file could hide a library."""
    if (here := Path.cwd().resolve()) != ROOT:
        sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != here]


@cache
def check_siblings() -> None:
    """In a user's own program the import path is theirs, so a clash is reported and not mended."""
    for name in SIBLINGS:
        spec = importlib.util.find_spec(name)
        found = spec.origin if spec else None
        if found is None or Path(found).resolve().parent != ROOT / name:
            raise ImportError(
                f"fuzzyvrp needs its own package `{name}`, but Python finds {found or 'another folder'} first. "
                "Rename that, or run Python with -P so that your folder is not searched."
            )
