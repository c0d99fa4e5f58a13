"""The public API: the names in `__all__`, as docs/api.md describes them. All else may change.

Each name is imported when it is first used. `__init__.pyi` shows them to editors and type checkers.
"""

from verify import __version__ as __version__
from verify.public import HOMES, find

__all__ = sorted(HOMES)


def __getattr__(name: str) -> object:
    return find(name, __name__)


def __dir__() -> list[str]:
    return __all__
