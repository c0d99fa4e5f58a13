"""The public API of fuzzyvrp: the names in `__all__`, as docs/api.md describes them. All else may change.

Each name is imported when it is first used, so that `python -m verify` can set up its import path first.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "verify.running.jobs": ("solve", "cross_validate", "check"),
    "verify.running.pyomo_model": ("build_model", "solve_model", "export"),
    "verify.lesson.pages": ("explain",),
    "verify.reports.maps": ("plot_routes",),
    "verify.judge.plans": ("Check",),
    "verify.judge.claims": ("VerificationError",),
    "data.files.loader": ("load",),
    "data.files.readers.plans": ("load_result",),
    "data.errors": ("InputError", "InputWarning"),
    "data.instance": ("Instance",),
    "data.plan": ("Plan", "Route", "Tour"),
    "data.running.result": ("Result", "Run"),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            from verify.import_path import check_siblings

            check_siblings()
            importlib.import_module("verify.reports.notebook")
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'verify' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
