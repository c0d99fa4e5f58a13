"""The commands that write instances and models: `generate`, `convert` and `export`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from verify.cli import options as o
from verify.cli.groups import Only
from verify.cli.terminal import say

if TYPE_CHECKING:
    from data.instance import Instance


def generate(
    files: Annotated[
        list[str] | None, typer.Argument(metavar="[BENCHMARK]...", help="Files to join, one for each period.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A .json, .csv or .xlsx; by default, JSON is printed.")] = None,
    customers: Annotated[int | None, typer.Option(help="In each period; 25 by default.")] = None,
    periods: Annotated[int | None, typer.Option(help="3 by default.")] = None,
    depots: Annotated[int | None, typer.Option(help="3 by default.")] = None,
    vehicles: Annotated[int | None, typer.Option(help="By default, as many as suit the customers.")] = None,
    kind: Annotated[
        list[str] | None,
        typer.Option(
            help="What to add; may be repeated: windows, durations, vehicle-costs, optional, end-depots, one-way, "
            "time-matrices, or all."
        ),
    ] = None,
    *,
    run: Annotated[o.Run, Only("seed")],
    reading: Annotated[o.Reading, Only("end_depot", "idle", "rounding")],
) -> None:
    """Make a random instance, or join benchmark files into a fuzzy one by the paper's section 4.3."""
    from data.files.output import check_output
    from verify.running import making

    files = o.expanded(files or ())
    if out:
        check_output(out, files)
    sizes = o.given(customers=customers, periods=periods, depots=depots, vehicles=vehicles)
    rules = o.given(end_depot=reading.end_depot, idle=reading.idle, rounding=reading.rounding)
    _write(making.generate(files, kinds=kind or (), seed=run.seed, **sizes, **rules), out)


def convert(
    instance: o.Source,
    out: Annotated[Path, typer.Argument(metavar="FILE", help="A .json, .csv or .xlsx.")],
    *,
    reading: o.Reading,
) -> None:
    """Rewrite an instance as JSON, or as a single table."""
    from data.files.loader import files_of
    from data.files.output import check_output

    check_output(out, files_of(instance))
    _write(reading.load(instance), out)


def template(
    out: Annotated[Path, typer.Argument(metavar="[FILE]", help="A new .xlsx.")] = Path("template.xlsx"),
) -> None:
    """Write a workbook to fill in with your own depots, vehicles and orders."""
    from data.errors import InputError
    from data.files.output import check_output, write_whole
    from data.files.spreadsheets import xlsx_bytes
    from data.files.tables.template import TEMPLATE

    check_output(out)
    if out.suffix.lower() != ".xlsx" or out.exists():
        raise InputError(
            f"Cannot write {out}: {'it exists already' if out.exists() else 'its name must end in .xlsx'}."
        )
    write_whole(out, xlsx_bytes(TEMPLATE))
    say(f"Wrote {out}. Its first sheet says how to fill it in.")


def _write(instance: "Instance", out: Path | None) -> None:
    from data.files.output import write_whole
    from data.files.writers import render_instance

    if out is None:
        sys.stdout.buffer.write(render_instance(instance, ".json"))
    else:
        write_whole(out, render_instance(instance, out.suffix))
        say(f"Wrote {out}.")


def export(
    instance: o.Source,
    out: Annotated[Path, typer.Argument(metavar="FILE", help="A .lp, a .mps, or a .mod, which also gets a .dat.")],
    subtours: Annotated[str, typer.Option(help="How subtours are excluded.", metavar="flow|mtz|all")] = "flow",
    *,
    posed: o.Problem,
    reading: o.Reading,
) -> None:
    """Write the complete model, which needs no callback, for any solver."""
    from data.problem import Problem
    from verify.running.pyomo_model import export_problem

    settings = posed.settings()
    problem = Problem(reading.load(instance), settings)
    say(f"Wrote {' and '.join(map(str, export_problem(problem, out, subtours, [instance])))}.")
