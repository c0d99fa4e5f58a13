"""The model's rules as algebra, read from their own source, so that the lesson and the AMPL file cannot drift."""

import ast
import inspect
import re
from functools import cache
from typing import Any, NamedTuple

import pyomo.core as pyo

from model import formulation
from model.assembly import compact_subtours, extensions, richer, timing
from model.formulation import Model


class Index(NamedTuple):
    """Letters that run over a set, as in `for i, t in m.visits`."""

    letters: tuple[str, ...]
    domain: ast.expr
    conditions: tuple[ast.expr, ...] = ()


class Sum(NamedTuple):
    term: ast.expr
    indices: tuple[Index, ...]


class Family(NamedTuple):
    name: str
    label: str  # its number in the paper, or the key of the format that it serves
    meaning: str
    indices: tuple[Index, ...]
    body: ast.expr


@cache
def _rules(restated: bool) -> dict[str, ast.FunctionDef]:
    """By name. Of a family that has two forms, the richer model's or the first."""
    modules = (formulation, extensions, compact_subtours, richer, timing)
    trees = [ast.parse(inspect.getsource(module)) for module in (modules if restated else modules[::-1])]
    functions = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
    return {function.name: function for function in functions if function.decorator_list}


def families(m: Model) -> list[Family]:
    """The objective and each family of rows that this model has, in the order of their declaration."""
    found = []
    for component in m.component_objects((pyo.Objective, pyo.Constraint)):
        rule: Any = _rules(component.name in m.restated)[component.name]
        label, meaning = split_label(ast.get_docstring(rule) or "")
        letters, indices = [argument.arg for argument in rule.args.args[1:]], []
        for domain in rule.decorator_list[0].args:
            width = getattr(m, domain.attr).dimen
            indices.append(Index(tuple(letters[:width]), domain))
            del letters[:width]
        found.append(Family(component.name, label, meaning, tuple(indices), rule.body[-1].value))
    return found


def split_label(text: str) -> tuple[str, str]:
    """ "(34) A vehicle…" as its label and its sentence."""
    label, sentence = re.split(r"\) ", text.removeprefix("("), maxsplit=1)
    return label, " ".join(sentence.split())


def as_sum(node: ast.expr) -> Sum | None:
    match node:
        case ast.Call(func=ast.Name("sum"), args=[ast.GeneratorExp(term, loops)]):
            return Sum(term, tuple(Index(_letters(loop.target), loop.iter, tuple(loop.ifs)) for loop in loops))
    return None


def as_symbol(node: ast.expr) -> tuple[str, list[ast.expr]] | None:
    """`m.x[i, j]` as its name and its subscripts."""
    match node:
        case ast.Attribute(attr=name):
            return name, []
        case ast.Subscript(value=ast.Attribute(attr=name), slice=inside):
            return name, list(inside.elts) if isinstance(inside, ast.Tuple) else [inside]
    return None


def _letters(target: ast.expr) -> tuple[str, ...]:
    return tuple(node.id for node in ast.walk(target) if isinstance(node, ast.Name))


def is_additive(node: ast.expr) -> bool:
    """Such a term needs brackets in a product or under a sum."""
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
