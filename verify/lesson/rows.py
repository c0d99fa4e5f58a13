"""The lesson's part on (20) to (40), one family after another."""

import ast
from collections.abc import Iterator
from typing import Any

from pyomo.repn.standard_repn import generate_standard_repn

from data.errors import InputError, quote
from model import formulation
from model.assembly.build import subtour_row_count
from model.formulation import Model
from model.written.algebra import Family, as_symbol, families, split_label
from verify.lesson import typeset
from verify.reports.document import Block, Code, Heading, Paragraph, Table
from verify.reports.wording import count, number

_VARIABLES = {"x": "ijkt", "y": "dikt", "z": "idkt", "s": "kdt", "f": "kdt"}
_MOST_TERMS = 8
_SHORT_ROW = 6  # terms
_LETTERS = {"k": "vehicle", "d": "depot", "t": "period", "i": "customer", "j": "customer"}


def labels_of(m: Model) -> list[str]:
    return [*map(str, range(20, 41)), *dict.fromkeys(f.label for f in families(m) if not f.label.isdigit())]


def find_label(m: Model, wanted: object) -> str:
    label = str(wanted).strip("() ").lower()
    if label not in (labels := labels_of(m)):
        more = f", or {', '.join(labels[21:])}" if labels[21:] else ""
        raise InputError(f"This model has no family {quote(wanted)}; choose a number from 20 to 40{more}.")
    return label


def blocks(m: Model) -> Iterator[Block]:
    yield from notation(m)
    for label in labels_of(m):
        yield from family_blocks(m, label)


def notation(m: Model) -> Iterator[Block]:
    nodes = (node for family in families(m) for node in ast.walk(family.body) if isinstance(node, ast.Subscript))
    used = {named[0] for node in nodes if (named := as_symbol(node))}
    yield Paragraph(
        "Customers are i and j, vehicles k, depots d and periods t, each counted from 1 in the order of the instance. "
        "The paper writes d and c for demand and capacity, and for depots and costs too. Here they are q and Q."
    )
    rows = [
        (typeset.symbol(name, letters).text, split_label(m.component(name).doc)[1].replace("Vehicle", "1 if vehicle"))
        for name, letters in _VARIABLES.items()
    ]
    rows += [
        (typeset.symbol(name).text, f"{meaning}.") for name, (*_, meaning) in typeset.SYMBOLS.items() if name in used
    ]
    yield Table(("Symbol", "Meaning"), rows)


def family_blocks(m: Model, label: str) -> Iterator[Block]:
    for family in (family for family in families(m) if family.label == label):
        yield Heading(f"({label}) {family.name}", 3)
        yield Paragraph(family.meaning)
        yield typeset.formula(family)
        yield from _example(m, family)
    for name, letters in _VARIABLES.items():
        own, meaning = split_label(m.component(name).doc)
        if own == label:
            yield Heading(f"({label}) {name} is binary", 3)
            example = next((f", such as {variable.name} ∈ {{0, 1}}" for variable in m.component(name).values()), "")
            yield Paragraph(f"{meaning} There are {len(m.component(name)):,} such variables{example}.")
            yield typeset.binary(name, letters)
    if label == "40":
        alpha = m.problem.settings.alpha
        yield Heading("(40) the range of μ", 3)
        yield Paragraph(split_label(formulation.add_mu.__doc__ or "")[1])
        yield typeset.plain("max ( 0 , 2 α − 1 ) ≤ μ ≤ min ( 2 α , 1 )")
        yield Paragraph(f"It adds no row. Here {max(0, 2 * alpha - 1):g} ≤ μ = {m.mu.value:g} ≤ {min(2 * alpha, 1):g}.")


def broken_rows(m: Model, family: Family, answer: dict[str, float]) -> Iterator[tuple[str, str]]:
    """Each row that the answer breaks: whose it is, and how it reads. A long one loses the terms that are 0."""
    instance = m.problem.instance
    for index, row in m.component(family.name).items():
        linear = generate_standard_repn(row.body)
        whole = list(zip(linear.linear_coefs, linear.linear_vars, strict=True))
        terms = [(c, v) for c, v in whole if v.name in answer or len(whole) <= _SHORT_ROW]
        value, asked = sum(c * answer.get(v.name, 0) for c, v in terms), row.ub - linear.constant
        if (abs(value - asked) if row.equality else value - asked) > 1e-6 * max(1, abs(asked)):
            at = dict(zip((letter for each in family.indices for letter in each.letters), index, strict=True))
            customers = instance.periods[at.get("t", 1) - 1].customers
            lists = {"k": instance.vehicles, "d": instance.depots, "i": customers, "j": customers}
            whose = (f"{_LETTERS[x]} {quote(lists[x][n - 1].id) if x in lists else n}" for x, n in at.items())
            left, right = (sum(abs(c) * v for c, v in terms if c * sign > 0) for sign in (1, -1))
            sides = [_written(right)[0], number(asked)] if asked else [_written(right)[0]]
            mark, total = "=" if row.equality else "≤", sum(c * answer.get(v.name, 0) for c, v in terms if c > 0)
            written = f"{_written(left)[0]} {mark} {' + '.join(sides).removeprefix('0 + ')}"
            yield ", ".join(whose), f"{written}  reads  {number(total)} {mark} {number(asked + total - value)}"


def _example(m: Model, family: Family) -> Iterator[Block]:
    component = m.component(family.name)
    if not family.indices:
        yield Paragraph("With this instance's numbers:")
        yield Code(f"minimise {_written(component.expr)[0]}")
    elif family.label == "28":
        yield Paragraph(f"It has {_many(subtour_row_count(m.problem))} rows, of which the solve adds only a few.")
        if arc := next(iter(m.arcs), None):
            i, j, t = arc
            yield Paragraph(f"For B = {{{i}, {j}}}, vehicle 1 and period {t}:")
            yield Code(f"{_written(m.x[i, j, 1, t] + m.x[j, i, 1, t])[0]} ≤ 1")
    elif not len(component):
        yield Paragraph("It has no rows on this instance.")
    else:
        index, row = next(iter(component.items()))
        letters = [letter for each in family.indices for letter in each.letters]
        at = ", ".join(f"{_LETTERS[letter]} {value}" for letter, value in zip(letters, index, strict=True))
        yield Paragraph(f"It has {count(len(component), 'row')}. The one for {at}:")
        terms, constant = _written(row.body)
        yield Code(f"{terms} {'=' if row.equality else '≤'} {number(row.ub - constant)}")


def _many(count: int) -> str:
    return f"{count:,}" if count < 10**12 else f"{count:.2g}"


def _written(expression: Any) -> tuple[str, float]:
    """The terms with their numbers, the middle ones left out if there are many; and the constant."""
    linear = generate_standard_repn(expression)
    terms = [
        f"{'−' if factor < 0 else '+'} {'' if abs(factor) == 1 else f'{number(abs(factor))} '}{variable.name}"
        for factor, variable in zip(linear.linear_coefs, linear.linear_vars, strict=True)
    ]
    if len(terms) > _MOST_TERMS:
        terms[4:-3] = [f"+ … ({len(terms) - 7:,} more terms)"]
    return " ".join(terms).removeprefix("+ ") or "0", linear.constant
