"""A family of rows in the paper's notation, as plain text and as MathML."""

import ast
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from model.written.algebra import Family, Index, as_sum, as_symbol, is_additive
from verify.reports.document import Formula

_SIGNS = {ast.Add: "+", ast.Sub: "−", ast.Eq: "=", ast.LtE: "≤", ast.GtE: "≥", ast.NotEq: "≠"}
# The model's names as (letter, superscript), and what each means. Variables keep their own letters.
SYMBOLS = {
    "cost": ("c", "", "the crisp cost from customer i to customer j"),
    "depot_cost": ("c′", "", "the crisp cost between depot d and customer i"),
    "demand_high": ("q", "R", "the right end of the demand's cut at level 1 − μ"),
    "capacity_low": ("Q", "L", "the left end of the capacity's cut at level 1 − μ"),
    "demand_low": ("q", "L", "the left end of the demand's cut at level 2α − μ"),
    "capacity_high": ("Q", "R", "the right end of the capacity's cut at level 2α − μ"),
    "big_m": ("M", "", "the number of customers in the period, less one"),
    "travel": ("τ", "", "the right end of the arc's travel time at level 1 − μ; by default, time is cost"),
    "depot_travel": ("τ′", "", "the same between a depot and a customer"),
    "service": ("σ", "", "the service time"),
    "max_duration": ("H", "", "the vehicle's duration limit"),
    "return_cost": ("c″", "", "the crisp cost from customer i back to depot d"),
    "return_travel": ("τ″", "", "the travel time from customer i back to depot d"),
    "fixed_cost": ("F", "", "the crisp cost of using the vehicle in a period"),
    "unit_cost": ("v", "", "the factor on the vehicle's arc costs"),
    "penalty": ("p", "", "the crisp cost of leaving the customer out"),
    "horizon": ("T", "", "a time by which every route is over"),
    "opens": ("o", "", "when the depot opens"),
    "closes": ("o′", "", "when the depot closes"),
    "overrun": ("M′", "", "the least number that frees the row when the arc is not driven"),
    "w": ("w", "", "1 if the customer is left out"),
    "a": ("a", "", "when service starts, which must be within the customer's window"),
    "leave": ("b", "", "when the vehicle leaves its depot"),
    "g_home": ("g′", "", "the count that a route brings home"),
}
_RANGES = {
    "later_periods": " ≥ 2",
    "members": " ∈ B",
    "given_starts": " given",
    "absences": " unavailable",
    "missing_arcs": " missing",
    "missing_legs": " missing",
    "missing_returns": " missing",
    "given_ends": " given",
    "optional": " optional",
    "required": " required",
}
_RANGE_WORDS = ("given", "unavailable", "missing", "optional", "required", "cost", "prices", "best_profits")


class Piece(NamedTuple):
    """A piece of typeset mathematics."""

    text: str
    mathml: str


def _join(pieces: Iterable[Piece], gap: str = "") -> Piece:
    listed = list(pieces)
    return Piece(gap.join(piece.text for piece in listed), f"<mrow>{''.join(piece.mathml for piece in listed)}</mrow>")


def _sign(sign: str) -> Piece:
    return Piece(sign, f'<mo stretchy="false">{sign}</mo>')


def _words(text: str) -> Piece:
    """Letters in italics, and all else upright."""

    def marked(token: str) -> str:
        if token in _RANGE_WORDS:
            return f"<mtext>&#160;{token.replace('_', ' ')}</mtext>"
        tag = "mi" if token.isalpha() else "mn" if token.isdigit() else "mo"
        return f"<{tag}>{token}</{tag}>"

    tokens = text.replace(",", " , ").split()
    return Piece(text, f"<mrow>{''.join(map(marked, tokens))}</mrow>")


def _range(index: Index) -> str:
    name = (as_symbol(index.domain) or ("",))[0]
    if name == "subsets":
        return "B, t"
    conditions = [_expression(each).text for each in index.conditions]
    if conditions and name not in _RANGES:
        return ", ".join(conditions)
    return ", ".join([", ".join(index.letters) + _RANGES.get(name, ""), *conditions])


def _bracketed(node: ast.expr) -> Piece:
    return _join([_sign("("), _expression(node), _sign(")")]) if is_additive(node) else _expression(node)


def symbol(name: str, subscripts: Iterable[str] = ()) -> Piece:
    letter, above = SYMBOLS.get(name, (name, ""))[:2]
    below = _words(",".join(subscripts))
    base = f"<mi>{letter[0]}</mi>"
    raised = f"<mo>{letter[1:]}</mo>" if letter[1:] else f'<mi mathvariant="normal">{above}</mi>' if above else ""
    tag = "msubsup" if raised else "msub"
    text = letter + (f"^{above}" if above else "") + (f"[{below.text}]" if below.text else "")
    return Piece(text, f"<{tag}>{base}{below.mathml}{raised}</{tag}>")


def _expression(node: ast.expr) -> Piece:
    if total := as_sum(node):
        ranges = [_words(_range(index)) for index in total.indices]
        signs = "".join(f"<munder><mo>∑</mo>{each.mathml}</munder>" for each in ranges)
        return _join([Piece(f"Σ({', '.join(each.text for each in ranges)})", signs), _bracketed(total.term)], " ")
    if named := as_symbol(node):
        return symbol(named[0], (_expression(each).text for each in named[1]))
    match node:
        case ast.BinOp(left, ast.Mult(), right):
            return _join([_bracketed(left), Piece(" ", '<mspace width="0.15em"></mspace>'), _bracketed(right)])
        case ast.BinOp() | ast.Compare():
            return _join(_pieces(node), " ")
        case ast.Call(func=ast.Name("len")):
            return Piece(
                "|B|", '<mo stretchy="false" rspace="0">|</mo><mi>B</mi><mo stretchy="false" lspace="0">|</mo>'
            )
    return _words(ast.unparse(node))


def _pieces(node: ast.expr) -> Iterator[Piece]:
    """The terms of a sum or a comparison, each with the sign before it."""
    match node:
        case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right) | ast.Compare(left, [sign], [right]):
            yield from _pieces(left)
            first, *rest = _pieces(right) if isinstance(node, ast.Compare) else [_bracketed(right)]
            mark = _SIGNS[type(sign)]
            yield _join([Piece(mark, f'<mo form="infix">{mark}</mo>'), first], " ")
            yield from rest
        case _:
            yield _expression(node)


def formula(family: Family) -> Formula:
    pieces = list(_pieces(family.body))
    if family.indices:
        ranges = _words(", ".join(map(_range, family.indices)))
        pieces.append(Piece(f"  for all {ranges.text}", f'<mspace width="1em"></mspace><mo>∀</mo>{ranges.mathml}'))
    else:
        pieces.insert(0, Piece("minimise", "<mtext>min&#160;</mtext>"))
    return Formula(" ".join(piece.text for piece in pieces), [piece.mathml for piece in pieces])


def binary(name: str, letters: str) -> Formula:
    whole = _join([symbol(name, letters), Piece("∈ {0, 1}", "<mo>∈</mo><mtext>{0, 1}</mtext>")], " ")
    return Formula(whole.text, [whole.mathml])


def plain(text: str) -> Formula:
    """A short formula of our own, given with spaces between its signs, and _ between words."""
    return Formula(text.replace("_", " "), [_words(text).mathml])
