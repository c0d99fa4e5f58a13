"""The methods by name. Each is imported only when it is asked for."""

import importlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from data.errors import InputError
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run

Announce = Callable[[str], None]


@dataclass(frozen=True)
class Method:
    """A module with `solve(problem, limits, *, options…) -> Run`.

    It may also have `prepare(announce)`, which compiles what it needs before the clock starts, and
    `validate(problem, **options)`, which refuses bad options or, given a problem, one that it cannot take. With
    `starts_from`, it has `limits_of_start(problem, limits)`, which says how much may be spent on that plan.
    Its `KEYS` are the keys of the richer model that it honours; an instance with any other is refused.
    """

    name: str
    module: str
    exact: bool = False
    preset: Mapping[str, Any] = field(default_factory=dict)
    starts_from: str | None = None  # the method that makes its first plan, unless the user gives one, and improves it

    def options(self) -> set[str]:
        """The names of the keyword options that the method takes."""
        parameters = inspect.signature(importlib.import_module(self.module).solve).parameters.values()
        return {each.name for each in parameters if each.kind is each.KEYWORD_ONLY} - set(self.preset)

    def prepare(self, announce: Announce) -> None:
        if prepare := getattr(importlib.import_module(self.module), "prepare", None):
            prepare(announce)
        if self.starts_from:
            METHODS[self.starts_from].prepare(announce)

    def check_options(self, options: Mapping[str, Any], problem: Problem | None = None) -> None:
        """Refuse before any work is done."""
        if unknown := sorted(set(options) - self.options()):
            known = f"its options are {', '.join(sorted(self.options()))}" if self.options() else "it has none"
            raise InputError(f"The method {self.name} has no option {', '.join(unknown)}; {known}.")
        module = importlib.import_module(self.module)
        if problem and (refused := sorted(problem.keys - set(getattr(module, "KEYS", ())))):
            raise InputError(f"The method {self.name} cannot honour {', '.join(refused)}, which this instance uses.")
        if validate := getattr(module, "validate", None):
            validate(problem, **self.preset, **options)

    def limits_of_start(self, problem: Problem, limits: Limits) -> Limits:
        return importlib.import_module(self.module).limits_of_start(problem, limits)

    def solve(self, problem: Problem, limits: Limits, **options: Any) -> Run:
        if self.starts_from:
            limits = replace(limits, improver=partial(METHODS[self.starts_from].solve, problem))
        return importlib.import_module(self.module).solve(problem, limits, **self.preset, **options)


METHODS = {
    method.name: method
    for method in (
        Method("milp", "model.milp", exact=True),
        Method("bcp", "model.bcp", exact=True, starts_from="hgsa-plus"),
        Method("hgsa", "heuristics.hgsa"),
        Method("hgsa-no-annealing", "heuristics.hgsa", preset={"variant": "no-annealing"}),
        Method("hgsa-no-auction", "heuristics.hgsa", preset={"variant": "no-auction"}),
        Method("hgsa-annealing-only", "heuristics.hgsa", preset={"variant": "annealing-only"}),
        Method("hgsa-plus", "heuristics.plus"),
        Method("pyvrp", "heuristics.peer"),
    )
}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f'There is no method "{name}"; choose from {", ".join(METHODS)}.')
    return METHODS[name]
