"""Where each public name lives. It is imported when first used, so that the program can set its import path first."""

import importlib
from collections.abc import Container

from verify.import_path import check_siblings

_NAMES = {
    "verify.running.jobs": ("solve", "cross_validate", "check"),
    "verify.running.certifying": ("certified_bound",),
    "verify.running.pyomo_model": ("build_model", "solve_model", "export"),
    "verify.running.making": ("generate", "convert"),
    "verify.compare.job": ("compare", "Comparison"),
    "verify.sweep.job": ("sweep", "Sweep"),
    "verify.lesson.pages": ("explain",),
    "verify.reports.maps": ("plot_routes",),
    "verify.reports.frames": ("to_frame",),
    "verify.judge.plans": ("Check",),
    "verify.judge.claims": ("VerificationError",),
    "data.files.loader": ("load",),
    "data.files.readers.plans": ("load_result",),
    "data.errors": ("InputError", "InputWarning"),
    "data.instance": ("Instance",),
    "data.plan": ("Plan", "Route", "Tour"),
    "data.running.result": ("Result", "Run"),
}
HOMES = {name: module for module, names in _NAMES.items() for name in names}


def find(name: str, package: str, offered: Container[str] = HOMES) -> object:
    if name not in offered:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    check_siblings()
    importlib.import_module("verify.reports.notebook")
    return getattr(importlib.import_module(HOMES[name]), name)
