"""What all plots share. Matplotlib is imported only when a plot is drawn."""

import io
import warnings
from collections.abc import Callable
from typing import Any

from verify.reports.document import printable

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f3c8d", "#6b6b6b")
_DASHES = ("-", "--", "-.", ":")
# Text stays text, so the browser's fonts show every script, and a $ in a name is no formula.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "fuzzyvrp", "text.parse_math": False, "font.size": 10}


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def line_style(number: int) -> dict[str, str]:
    return {"color": colour(number), "linestyle": _DASHES[(number + number // len(COLOURS)) % len(_DASHES)]}


def short(name: str, most: int = 22) -> str:
    text = printable(name).replace("\n", " ")
    return text if len(text) <= most else f"{text[: most - 1]}…"


def new_axes(x_label: str = "", y_label: str = "", height: float = 3.4) -> Any:
    """Narrow enough to read on a phone."""
    from matplotlib.figure import Figure

    axes = Figure(figsize=(4.6, height), layout="constrained").subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def legend(axes: Any, columns: int = 2) -> None:
    """Below the plot. The lines are named one by one, since Matplotlib drops a label that starts with `_`."""
    lines = [line for line in axes.lines if not line.get_label().startswith("_child")]
    names = [short(line.get_label(), 30) for line in lines]
    box = axes.figure.legend(lines, ["x"] * len(lines), loc="outside lower center", ncols=columns, frameon=False)
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False, fontsize=9)


def plain_log(axis: Any) -> None:
    """Label a logarithmic axis with ordinary numbers."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def as_svg(draw: Callable[[], Any]) -> str:
    import matplotlib

    text = io.StringIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore", UserWarning)  # of glyphs that Matplotlib's own font lacks
        draw().savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()
