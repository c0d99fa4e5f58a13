"""The options that commands share, in groups. A new field of a group is a new option of each command that takes it."""

import glob
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from verify.cli.terminal import say

if TYPE_CHECKING:
    from data.instance import Instance
    from data.running.limits import Limits
    from data.settings import Settings
    from verify.planning.wishes import Wishes

_FIRST = None  # the panel at the top of --help, for the few options that a newcomer needs


def _option(panel: str | None, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


Source = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="A file, a folder of tables, or a bundled name such as small_example.")
]

Json = Annotated[bool, _option(_FIRST, "Print JSON in place of the report.", "--json")]
Report = Annotated[Path | None, _option(_FIRST, "Also write the report, as .html or .md.", metavar="FILE")]
PlanReports = Annotated[
    list[Path] | None,
    _option(
        _FIRST, "Also write .html, .xlsx, .csv, .geojson, .json or .md. May be repeated.", "--report", metavar="FILE"
    ),
]
Certificate = Annotated[
    Path | None, _option("Run", "Write bcp's proof of its bound, as .json or .json.gz.", metavar="FILE")
]
AllowUnserved = Annotated[
    bool, _option("Planning", "Let a short fleet serve as much as it can, and list the rest.", "--allow-unserved")
]


@dataclass(frozen=True)
class Problem:
    """How a fuzzy instance becomes a crisp problem."""

    alpha: Annotated[float | None, _option(_FIRST, "Credibility that each load must fit; 0.7 by default.")] = None
    beta: Annotated[float | None, _option("Problem", "Level at which costs are cut; 0.8 by default.")] = None
    ranking: Annotated[
        str | None, _option("Problem", "yager1 (default), yager2, adamo1 or adamo2.", metavar="NAME")
    ] = None

    def settings(self, defaults: "Settings | None" = None) -> "Settings":
        from data.settings import Settings

        return (defaults or Settings()).overridden(self.alpha, self.beta, self.ranking and self.ranking.lower())


@dataclass(frozen=True)
class Reading:
    """How a file becomes an instance. Each field is a keyword of `load`."""

    end_depot: Annotated[str | None, _option("Problem", "Where a route may end.", metavar="any|start")] = None
    idle: Annotated[
        str | None, _option("Problem", "Whether an idle vehicle may change depot.", metavar="relocate|stay")
    ] = None
    cost_factor: Annotated[
        str | None, _option("Reading", "Cost per distance, such as 2 or 0.9,1,1.3.", metavar="FUZZY")
    ] = None
    rounding: Annotated[
        str | None, _option("Reading", "Rounding of distances.", "--round", metavar="nearest|none|dimacs")
    ] = None
    encoding: Annotated[str | None, _option("Reading", "Code page of a file that is not Unicode.", metavar="NAME")] = (
        None
    )
    speed: Annotated[str | None, _option("Reading", "In km/h, such as 40 or 30,40,50.", metavar="FUZZY")] = None
    depot: Annotated[
        list[str] | None, _option("Reading", "A place of a bare list that is a depot. May be repeated.", metavar="ID")
    ] = None
    vehicles: Annotated[int | None, _option("Reading", "How many vehicles a bare list has.", metavar="N")] = None
    capacity: Annotated[str | None, _option("Reading", "What each of them carries.", metavar="FUZZY")] = None
    column: Annotated[
        list[str] | None,
        _option("Reading", "What a column means, such as demand=Boxes. May be repeated.", metavar="MEANING=NAME"),
    ] = None

    def options(self) -> dict[str, Any]:
        """Those that are given, but for the rules."""
        numbers = {name: _fuzzy(getattr(self, name)) for name in ("cost_factor", "speed", "capacity")}
        return given(**asdict(self) | numbers | {"end_depot": None, "idle": None})

    def load(self, source: str | Path) -> "Instance":
        from data.files import loader, reading

        return loader.read(source, reading.Reading.of(self.options()), say).with_rules(self.end_depot, self.idle)


@dataclass(frozen=True)
class Planning:
    """What a planner asks beyond a solve. Each field is one of `Wishes`."""

    start: Annotated[
        Path | None, _option("Planning", "A plan to start from. One that no longer fits is repaired.", metavar="PLAN")
    ] = None
    keep: Annotated[
        Path | None, _option("Planning", "A plan whose first periods stay as they are.", metavar="PLAN")
    ] = None
    from_period: Annotated[
        str | None, _option("Planning", "With --keep: the first period to plan anew, by number or name.", metavar="N")
    ] = None
    allow_unserved: AllowUnserved = False

    def wishes(self) -> "Wishes":
        from verify.planning.wishes import Wishes

        return Wishes(**asdict(self))


@dataclass(frozen=True)
class Run:
    """When a run ends, and what it may use."""

    time_limit: Annotated[float | None, _option(_FIRST, "Wall-clock limit for each run.", metavar="SECONDS")] = None
    iterations: Annotated[
        int | None, _option("Run", "Stop after so many; then a seed gives one plan.", metavar="N")
    ] = None
    seed: Annotated[int, _option("Run", "Random seed; 0 by default.", metavar="N")] = 0
    workers: Annotated[int, _option("Run", "Cores for hgsa-plus and bcp; 1 by default.", metavar="N")] = 1

    def limits(self) -> "Limits":
        from data.running.limits import Limits

        return Limits(**asdict(self))


@dataclass(frozen=True)
class Method:
    """The options of single methods. Each field is a keyword of a method's `solve`."""

    solver: Annotated[
        str | None, _option("milp", "highs (default), scip, or another Pyomo solver.", metavar="NAME")
    ] = None
    strengthen: Annotated[
        bool | None, _option("milp", "Our cuts and rows; on by default.", "--strengthen/--no-strengthen")
    ] = None
    subtours: Annotated[str | None, _option("milp", "How subtours are excluded.", metavar="lazy|all|mtz|flow")] = None
    cooling: Annotated[str | None, _option("hgsa", "Cooling schedule; T6 by default.", metavar="T1..T6")] = None
    initial_temperature: Annotated[
        float | None, _option("hgsa", "Initial temperature; by default, a stop's mean cost.")
    ] = None

    def options(self) -> dict[str, Any]:
        return given(**asdict(self) | {"cooling": self.cooling and self.cooling.upper()})


def _fuzzy(text: str | None) -> Any:
    """The points of a fuzzy number as typed, such as `2` or `0.9,1,1.3`."""
    if text is None:
        return None
    points = text.strip("[]() ").replace(";" if ";" in text else ",", " ").split()
    return points[0] if len(points) == 1 else points


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def expanded(names: Iterable[str]) -> list[str]:
    """With wildcards filled in, which Windows' shells leave to the program. A name that exists is taken as it is."""
    return [each for name in names for each in ([] if os.path.exists(name) else sorted(glob.glob(name))) or [name]]
