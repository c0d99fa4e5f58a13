"""The model as AMPL, in the part of the language that GLPK's MathProg also reads."""

import ast
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.core as pyo

from model.formulation import Model
from model.written.algebra import Index, as_sum, as_symbol, families, is_additive

_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Eq: "=", ast.LtE: "<=", ast.GtE: ">=", ast.NotEq: "<>"}
# What follows each component's name in its declaration. One with := is computed, and needs no data.
_DECLARATIONS = {
    **dict.fromkeys(("periods", "vehicles", "depots", "timed_vehicles", "mu"), ""),
    **dict.fromkeys(("subsets", "given_starts", "absences", "optional", "required"), " dimen 2"),
    **dict.fromkeys(("missing_arcs", "missing_legs", "missing_returns", "given_ends"), " dimen 3"),
    **dict.fromkeys(("cost", "travel", "overrun"), " {arcs}"),
    **dict.fromkeys(("depot_cost", "depot_travel", "return_cost", "return_travel"), " {depots, visits}"),
    **dict.fromkeys(("demand_high", "demand_low", "service", "earliest", "latest"), " {visits}"),
    **dict.fromkeys(("capacity_low", "capacity_high"), " {vehicles, periods}"),
    **dict.fromkeys(("s", "f"), " {vehicles, depots, periods} binary"),
    **dict.fromkeys(("fixed_cost", "unit_cost"), " {vehicles}"),
    **dict.fromkeys(("opens", "closes"), " {depots, periods}"),
    **dict.fromkeys(("customers", "horizon"), " {periods}"),
    "penalty": " {optional}",
    "members": " {subsets}",
    "max_duration": " {timed_vehicles}",
    "later_periods": " := {t in periods: t > 1}",
    "busy_periods": " := {t in periods: card(customers[t]) > 0}",
    "visits": " := setof {t in periods, i in customers[t]} (i, t)",
    "arcs": " := setof {t in periods, i in customers[t], j in customers[t]: j <> i} (i, j, t)",
    "x_index": " := setof {(i, j, t) in arcs, k in vehicles} (i, j, k, t)",
    "y_index": " := setof {(i, t) in visits, d in depots, k in vehicles} (d, i, k, t)",
    "z_index": " := setof {(d, i, k, t) in y_index} (i, d, k, t)",
    "big_m": " {t in busy_periods} := card(customers[t]) - 1",
    "x": " {x_index} binary",
    "y": " {y_index} binary",
    "z": " {z_index} binary",
    "u": " {(i, t) in visits} >= 0, <= big_m[t]",
    "w": " {optional} binary",
    "a": " {(i, t) in visits} >= earliest[i, t], <= latest[i, t]",
    "leave": " {k in timed_vehicles, t in busy_periods} >= 0, <= horizon[t]",
    "g": " {arcs} >= 0",
    "g_home": " {visits} >= 0",
}
_KEYWORDS = {pyo.Set: "set", pyo.Param: "param", pyo.Var: "var"}


def _indexing(indices: Iterable[Index]) -> str:
    parts, conditions = list[str](), list[str]()
    for letters, domain, own in indices:
        parts.append(f"{letters[0] if len(letters) == 1 else '(' + ', '.join(letters) + ')'} in {_expression(domain)}")
        conditions += map(_expression, own)
    return "{" + ", ".join(parts) + (f": {' and '.join(conditions)}" if conditions else "") + "}"


def _bracketed(node: ast.expr) -> str:
    return f"({_expression(node)})" if is_additive(node) else _expression(node)


def _expression(node: ast.expr) -> str:
    if total := as_sum(node):
        return f"sum {_indexing(total.indices)} {_bracketed(total.term)}"
    if symbol := as_symbol(node):
        return symbol[0] + (f"[{','.join(map(_expression, symbol[1]))}]" if symbol[1] else "")
    match node:
        case ast.BinOp(left, ast.Mult(), right):
            return f"{_bracketed(left)} * {_bracketed(right)}"
        case ast.BinOp(left, sign, right):
            return f"{_expression(left)} {_SIGNS[type(sign)]} {_bracketed(right)}"
        case ast.Compare(left, [relation], [right]):
            return f"{_expression(left)} {_SIGNS[type(relation)]} {_expression(right)}"
        case ast.Call(func=ast.Name("len"), args=[members]):
            return f"card({_expression(members)})"
    return ast.unparse(node)


def _comment(text: str) -> str:
    for sign, spelt in (("μ", "mu"), ("α", "alpha"), ("−", "-")):
        text = text.replace(sign, spelt)
    return textwrap.fill(text, 110, initial_indent="# ", subsequent_indent="# ")


def model_text(m: Model) -> str:
    lines = []
    for kind, keyword in _KEYWORDS.items():
        for part in m.component_objects(kind):
            lines += [_comment(part.doc)] if part.doc else []
            lines.append(f"{keyword} {part.name}{_DECLARATIONS[part.name]};")
        lines.append("")
    for family in families(m):
        head = f"subject to {family.name} {_indexing(family.indices)}" if family.indices else f"minimize {family.name}"
        body = _expression(family.body).replace(" + sum", "\n    + sum").replace(" = sum", "\n    = sum")
        lines += [_comment(f"({family.label}) {family.meaning}"), f"{head}:\n    {body};", ""]
    return "\n".join(lines)


def _members(values: Iterable[Any]) -> str:
    return " ".join(str(value).replace(" ", "") for value in values)


def _statements(m: Model) -> Iterator[str]:
    for part in m.component_objects((pyo.Set, pyo.Param)):
        if ":=" in _DECLARATIONS[part.name]:
            continue
        if part.ctype is pyo.Set and not part.is_indexed():
            yield f"set {part.name} := {_members(part)};"
        elif not part.is_indexed():
            yield f"param {part.name} := {pyo.value(part)!r};"
        else:
            entries = [(key if isinstance(key, tuple) else (key,), value) for key, value in part.items()]
            if part.ctype is pyo.Set:
                yield from (f"set {part.name}[{','.join(map(str, key))}] := {_members(each)};" for key, each in entries)
            elif entries:
                rows = "".join(f"\n    {_members(key)} {value!r}" for key, value in entries)
                yield f"param {part.name} :={rows};"


def data_text(m: Model) -> str:
    return "\n".join(["data;", *_statements(m), "end;", ""])
