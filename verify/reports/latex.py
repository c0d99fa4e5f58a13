"""A table as LaTeX, ready for `\\input`. It needs no package, and also compiles alone with pdflatex."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from verify.reports.document import printable

_MOST_ROWS, _MOST_COLUMNS = 40, 9  # of one float, so that it fits an upright page

_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "`": r"\`{}", '"': "''"},
    **{"α": r"$\alpha$", "β": r"$\beta$", "–": "--", "×": r"$\times$", "∞": r"$\infty$", "-": "-{}", "\n": " "},
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u0327": "c", "\u030c": "v"}


def escape(text: str) -> str:
    """pdflatex has no fonts for most scripts, so such a letter is written as its code point."""

    def written(sign: str) -> str:
        if sign in _SIGNS or sign.isascii():
            return _SIGNS.get(sign, sign)
        letter, *marks = list(unicodedata.normalize("NFD", sign))
        if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
        return f"(U+{ord(sign):04X})"

    return "".join(map(written, printable(text)))


class Group(NamedTuple):
    """Columns under one heading. The names are plain text, and the cells are LaTeX."""

    name: str
    columns: dict[str, list[str]]


# LaTeX sets \@nodocument to \relax at \begin{document}, which tells whether this file is read inside one.
_OPENING = r"""% For \input. It uses booktabs and graphicx where they are loaded, and also compiles alone.
\expandafter\ifx\csname @nodocument\endcsname\relax\def\fuzzyvrpend{}\else
\documentclass{article}\usepackage{booktabs,graphicx}\def\fuzzyvrpend{\end{document}}\begin{document}\fi"""
_FALLBACKS = r"""\ifdefined\toprule\else\let\toprule\hline\let\midrule\hline\let\bottomrule\hline
\def\cmidrule(lr){\cline}\fi"""
_FITTED = r"\ifdim\wd0>\linewidth\ifdefined\resizebox\resizebox{\linewidth}{!}{\box0}\fi\fi\makebox[0pt]{\box0}\par"


def render_latex(left: Group, groups: Sequence[Group], caption: str, legend: str) -> str:
    """The last row is set off by a rule. A table too large for a page becomes several, which repeat `left`."""
    count = len(next(iter(left.columns.values())))
    starts = range(0, max(1, count - 1), _MOST_ROWS)
    pages = [range(start, count if start == starts[-1] else start + _MOST_ROWS) for start in starts]
    lines = [_OPENING]
    for at, (part, rows) in enumerate((part, rows) for part in _across(groups) for rows in pages):
        lines += [r"\begin{table}[htbp]", r"\centering\footnotesize\setlength{\tabcolsep}{5pt}", _FALLBACKS]
        lines += [rf"\caption{{{caption}{' (Continued.)' * bool(at)}}}\smallskip", r"\begin{lrbox}{0}"]
        lines += [*_tabular([left, *part], rows, count - 1), r"\end{lrbox}", _FITTED]
        lines += [rf"\smallskip{{\scriptsize {legend}\par}}", r"\end{table}"]
    return "\n".join([*lines, r"\fuzzyvrpend", ""])


def _across(groups: Sequence[Group]) -> list[list[Group]]:
    parts: list[list[Group]] = [[]]
    for group in groups:
        if sum(len(each.columns) for each in (*parts[-1], group)) > _MOST_COLUMNS:
            parts.append([])
        parts[-1].append(group)
    return parts


def _tabular(groups: Sequence[Group], rows: range, last: int) -> Iterator[str]:
    columns = [cells for group in groups for cells in group.columns.values()]
    yield rf"\begin{{tabular}}{{l{'r' * (len(columns) - 1)}}}"
    yield r"\toprule"
    yield " & ".join(rf"\multicolumn{{{len(g.columns)}}}{{c}}{{{escape(g.name)}}}" for g in groups) + r" \\"
    ends = accumulate(len(group.columns) for group in groups)
    yield " ".join(rf"\cmidrule(lr){{{before + 1}-{end}}}" for before, end in pairwise(ends))
    yield " & ".join(escape(name) for group in groups for name in group.columns) + r" \\"
    for row in rows:
        yield r"\midrule " * (row in (rows[0], last)) + " & ".join(cells[row] for cells in columns) + r" \\"
    yield r"\bottomrule"
    yield r"\end{tabular}"
