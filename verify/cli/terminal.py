"""Reports on standard output; progress, warnings and errors on standard error."""

import contextlib
import json
import sys
import time
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from rich.console import Console
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from verify.reports.document import Code, Document, Formula, Heading, Paragraph, Picture, Table, printable
from verify.reports.wording import LEFT_TO_RIGHT, RIGHT_TO_LEFT, named, number

if TYPE_CHECKING:
    from data.running.tracker import Tracker

_PIPE_WIDTH = 120
_ASCII = {
    **{
        "α": "alpha",
        "β": "beta",
        "μ": "mu",
        "ε": "epsilon",
        "ρ": "rho",
        "χ": "chi",
        "Σ": "sum",
        "∈": " in ",
        "²": "^2",
    },
    **{"≤": "<=", "≥": ">=", "≠": "!=", "→": "->", "–": "-", "−": "-", "×": "x", "·": "*", "…": "...", "∞": "inf"},
    **{LEFT_TO_RIGHT: "", RIGHT_TO_LEFT: ""},
}


def spelt_for(stream: TextIO, text: str) -> str:
    """The text in what the stream can encode."""
    text, encoding = printable(text), getattr(stream, "encoding", None) or "utf-8"

    def spelt(sign: str) -> str:
        if sign.encode(encoding, "ignore"):
            return sign
        plain = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
        return _ASCII.get(sign, plain or ascii(sign)[1:-1])

    return text if text.isascii() or encoding.lower().startswith("utf") else "".join(map(spelt, text))


def _print(text: str) -> None:
    with contextlib.suppress(BrokenPipeError):  # a reader such as `head` has seen enough
        print(text, flush=True)


def print_json(value: Any) -> None:
    _print(json.dumps(value, allow_nan=False))


def say(message: str) -> None:
    """One line on standard error."""
    print(("\r\x1b[K" if _is_live() else "") + spelt_for(sys.stderr, message), file=sys.stderr, flush=True)


def _is_live() -> bool:
    return sys.stderr.isatty() and not Console(stderr=True).is_dumb_terminal


def show(document: Document) -> None:
    console = Console(width=None if sys.stdout.isatty() else _PIPE_WIDTH, highlight=False, emoji=False, markup=False)

    def text(content: str, style: str = "") -> Text:
        return Text(spelt_for(sys.stdout, content), style=style)

    with console.capture() as captured:
        console.print(text(document.title, "bold"))
        previous: Any = None
        for block in (block for block in document.blocks if not isinstance(block, Picture)):
            follows_on = isinstance(previous, Heading) or (isinstance(previous, Paragraph) and type(block) is Paragraph)
            if not follows_on or isinstance(block, Heading):
                console.print()
            previous = block
            match block:
                case Heading():
                    console.print(text(block.text, "bold underline" if block.level == 2 else "bold"))
                case Paragraph():
                    console.print(text(block.text, "bold" if block.strong else ""))
                case Code() | Formula():
                    console.print(Padding(text(block.text), (0, 0, 0, 4)))
                case Table():
                    table = RichTable(box=None, pad_edge=False, header_style="bold")
                    for name, numeric in zip(block.header, block.numeric_columns(), strict=True):
                        table.add_column(text(name), justify="right" if numeric else "left", overflow="fold")
                    for row in block.cells():
                        table.add_row(*(text(cell if LEFT_TO_RIGHT in cell else named(cell)) for cell in row))
                    console.print(table)
    _print("\n".join(line.rstrip() for line in captured.get().rstrip("\n").split("\n")))


def deliver(document: Document, report: Path | None, data: Any = None, quiet: bool = False) -> None:
    """Save the document if a file is named. Then print `data` as JSON if there is any, or else the document."""
    if report:
        from verify.reports.files import save_document

        save_document(document, report)
        say(f"Wrote {report}.")
    if data is not None:
        print_json(data)
    elif not quiet:
        show(document)


class Progress:
    """A line that rewrites itself on a terminal. Elsewhere it is a new line now and then."""

    def __init__(self) -> None:
        self._live, self._due = _is_live(), 0.0

    def announce(self, message: str) -> None:
        say(message)

    def show(self, tracker: "Tracker | None") -> None:
        if tracker is None:
            print("\r\x1b[K" * self._live, end="", file=sys.stderr, flush=True)
        elif tracker.elapsed() > (0.5 if self._live else 5) and time.monotonic() >= self._due:
            self._due = time.monotonic() + (0.2 if self._live else 5)
            line = f"{tracker.method}, {tracker.elapsed():.0f} s: "
            line += "no plan yet" if tracker.tours is None else f"cost {number(tracker.cost)}"
            line += "" if tracker.bound is None else f", bound {number(tracker.bound)}"
            print(
                f"\r\x1b[K{line}" if self._live else line, end="" if self._live else "\n", file=sys.stderr, flush=True
            )
