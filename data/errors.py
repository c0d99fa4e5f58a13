"""The errors that users are meant to read."""

import importlib
import warnings
from types import ModuleType


class InputError(ValueError):
    """Bad input or usage. The message says where, what, and what to do; the command line exits with 2."""


class UnknownFormat(InputError):
    """The file is in none of the formats that we read."""


class InputWarning(UserWarning):
    """The input was read, but under an assumption that the user should know."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def quote(value: object) -> str:
    """A user's value for a message, cut short if it is long."""
    text = str(value).replace("\n", "\\n")
    return f'"{text[:57]}…"' if len(text) > 60 else f'"{text}"'


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f'{purpose} needs the "{extra}" extra ({error}). In the fuzzyvrp checkout, run: pip install ".[{extra}]"'
        ) from None
