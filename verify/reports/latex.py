"""A table as LaTeX that compiles with pdflatex."""

import unicodedata
from collections.abc import Sequence

from verify.reports.document import Table, printable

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


def render_latex(table: Table, caption: str, notes: Sequence[str]) -> str:
    """A whole document. To put the table into a paper, copy its `longtable`."""
    columns = "".join("r" if numeric else "l" for numeric in table.numeric_columns())
    header, *rows = (" & ".join(map(escape, row)) + r" \\" for row in (table.header, *table.cells()))
    return "\n".join(
        [
            r"\documentclass{article}",
            r"\usepackage[a4paper,landscape,margin=15mm]{geometry}",
            r"\usepackage{booktabs,longtable}",
            r"\begin{document}",
            r"\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\begin{{longtable}}{{{columns}}}",
            rf"\caption{{{escape(caption)}}} \\",
            *(r"\toprule", header, r"\midrule", r"\endfirsthead", r"\toprule", header, r"\midrule", r"\endhead"),
            *rows,
            r"\bottomrule",
            r"\end{longtable}",
            *(rf"\noindent {escape(note)}\par" for note in notes),
            r"\end{document}",
            "",
        ]
    )
