"""The public API, for editors and type checkers. At run time, `verify.public` finds these names."""

from data.errors import InputError, InputWarning
from data.files.loader import load
from data.files.readers.plans import load_result
from data.instance import Instance
from data.plan import Plan, Route, Tour
from data.running.result import Result, Run
from verify.compare.job import Comparison, compare
from verify.judge.claims import VerificationError
from verify.judge.plans import Check
from verify.lesson.pages import explain
from verify.reports.frames import to_frame
from verify.reports.maps import plot_routes
from verify.running.certifying import certified_bound
from verify.running.jobs import check, cross_validate, solve
from verify.running.making import convert, generate
from verify.running.pyomo_model import build_model, export, solve_model
from verify.sweep.job import Sweep, sweep

__version__: str
__all__ = [
    "Check",
    "Comparison",
    "InputError",
    "InputWarning",
    "Instance",
    "Plan",
    "Result",
    "Route",
    "Run",
    "Sweep",
    "Tour",
    "VerificationError",
    "build_model",
    "certified_bound",
    "check",
    "compare",
    "convert",
    "cross_validate",
    "explain",
    "export",
    "generate",
    "load",
    "load_result",
    "plot_routes",
    "solve",
    "solve_model",
    "sweep",
    "to_frame",
]
