"""The options that commands share."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from data.instance import Instance
    from data.settings import Settings


def _option(panel: str, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


Source = Annotated[str, typer.Argument(metavar="INSTANCE", help="A file, or a bundled name such as small_example.")]

Alpha = Annotated[float | None, _option("Problem", "Credibility that each load must fit; 0.7 by default.")]
Beta = Annotated[float | None, _option("Problem", "Level at which costs are cut; 0.8 by default.")]
Ranking = Annotated[str | None, _option("Problem", "yager1 (default), yager2, adamo1 or adamo2.", metavar="NAME")]
EndDepot = Annotated[str | None, _option("Problem", "Where a route may end.", metavar="any|start")]
Idle = Annotated[str | None, _option("Problem", "Whether an idle vehicle may change depot.", metavar="relocate|stay")]

CostFactor = Annotated[str | None, _option("Reading", "Cost per distance, such as 2 or 0.9,1,1.3.", metavar="FUZZY")]
Rounding = Annotated[str | None, _option("Reading", "Rounding of distances.", "--round", metavar="nearest|none")]
Encoding = Annotated[str | None, _option("Reading", "Code page of a file that is not Unicode.", metavar="NAME")]

TimeLimit = Annotated[float | None, _option("Run", "Wall-clock limit for each run.", metavar="SECONDS")]
Iterations = Annotated[int | None, _option("Run", "Stop after so many; then a seed gives one plan.", metavar="N")]
Seed = Annotated[int, _option("Run", "Random seed; 0 by default.", metavar="N")]
Workers = Annotated[int, _option("Run", "Cores for hgsa-plus; 1 by default.", metavar="N")]

Solver = Annotated[str | None, _option("milp", "highs (default), scip, or another Pyomo solver.", metavar="NAME")]
Strengthen = Annotated[
    bool | None, _option("milp", "Our cuts and rows; on by default.", "--strengthen/--no-strengthen")
]
Subtours = Annotated[str | None, _option("milp", "How subtours are excluded.", metavar="lazy|all|mtz|flow")]
Cooling = Annotated[str | None, _option("hgsa", "Cooling schedule; T6 by default.", metavar="T1..T6")]
Temperature = Annotated[float | None, _option("hgsa", "Initial temperature; by default, a stop's mean cost.")]

Json = Annotated[bool, _option("Output", "Print JSON in place of the report.", "--json")]
Report = Annotated[Path | None, _option("Output", "Also write the report, as .html or .md.", metavar="FILE")]
PlanReport = Annotated[
    Path | None, _option("Output", "Also write .html, .md, .json, or stops as .csv.", metavar="FILE")
]


def settings_of(alpha: float | None, beta: float | None, ranking: str | None) -> "Settings":
    from data.settings import Settings

    return Settings().overridden(alpha, beta, ranking and ranking.lower())


def read_instance(
    source: str | Path,
    end_depot: str | None,
    idle: str | None,
    cost_factor: str | None,
    rounding: str | None,
    encoding: str | None,
) -> "Instance":
    from data.files.loader import load

    factor: Any = None
    if cost_factor is not None:
        points = cost_factor.strip("[]() ").replace(";" if ";" in cost_factor else ",", " ").split()
        factor = points[0] if len(points) == 1 else points
    return load(source, end_depot=end_depot, idle=idle, cost_factor=factor, rounding=rounding, encoding=encoding)


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def expanded(names: Iterable[str]) -> list[str]:
    """With wildcards filled in, which Windows' shells leave to the program. A name that exists is taken as it is."""
    return [each for name in names for each in ([] if os.path.exists(name) else sorted(glob.glob(name))) or [name]]
