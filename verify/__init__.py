"""Checks, experiments, reports and the command line.

`verify` is also the older name of the public API, `fuzzyvrp`. Only `compare` and `sweep` differ: here they are folders.
"""

from verify.public import HOMES, find

__version__ = "0.1.0"
__all__ = sorted(set(HOMES) - {"compare", "sweep"})


def __getattr__(name: str) -> object:
    return find(name, __name__, __all__)


def __dir__() -> list[str]:
    return __all__
