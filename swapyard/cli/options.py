"""Options that several commands share, in groups."""

import functools
import inspect
import os
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, is_dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from swapyard_solver.errors import InputError

if TYPE_CHECKING:
    from swapyard_db.connection.database import Database
    from swapyard_solver.options import SearchOptions

    from ..actions.planning import Goals
    from ..formats.inputs import Inputs


def option(metavar: str, text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=text, show_default=False)


Json = Annotated[bool, Option("--json", help="Print JSON.")]
Name = Annotated[str, Argument(metavar="NAME", help="An instance's name, or id:N.")]
Runs = Annotated[list[int], Argument(metavar="RUN...", help="Run ids.")]
Output = Annotated[str, option("OUT", "The file to write.", "--output", "-o")]
Point = Annotated[int | None, option("N", "That point of the latest front, as `swapyard front` lists it.")]
FrontRun = Annotated[int | None, option("RUN", "The front of this run, not of the latest.", "--run")]
Workers = Annotated[int | None, option("N", "Threads to search with; by default, one for each core.")]


@dataclass
class Connection:
    db: Annotated[str | None, option("URL", "Database URL or SQLite file [SWAPYARD_DB, or swapyard.db].")] = (
        None
    )
    broker: Annotated[str | None, option("URL", "Redis URL [SWAPYARD_BROKER, or localhost].")] = None

    def __post_init__(self) -> None:
        # The environment is how they reach subcommands and a worker's processes.
        for variable, value in (("SWAPYARD_DB", self.db), ("SWAPYARD_BROKER", self.broker)):
            if value:
                os.environ[variable] = value

    def database(self) -> "AbstractContextManager[Database]":
        from swapyard_db.connection.database import Database

        return closing(Database(self.db))


@dataclass
class Searching:
    starts: Annotated[
        str | None, option("N", "Random starts; for sites, 10000 if there is no other limit.")
    ] = None
    time: Annotated[
        str | None, option("10s|5m|2h", "Wall time for each run, from its first job.", "--time")
    ] = None
    target: Annotated[str | None, option("COST", "Stop at this cost, or at this closeness.")] = None
    seed: Annotated[int | None, option("N", "Chosen and printed if not given.")] = None
    repeats: Annotated[
        int, option("K", "So many runs of each file, with seeds that count up from --seed.")
    ] = 1
    method: Annotated[
        str | None,
        option("NAME", "exact seeks a proof. `swapyard methods` lists all; by default, one that suits."),
    ] = None
    keep: Annotated[str, option("LEVEL", "Layouts to store: improvements (default), starts or steps.")] = (
        "improvements"
    )
    warm: Annotated[bool, Option("--warm", help="Begin from the best layout stored.")] = False
    trade_off: Annotated[
        str | None, option("closeness|moves|FILE", "Find the whole curve of cost against this second goal.")
    ] = None
    max_moves: Annotated[int | None, option("K", "Move at most K departments from --layout.")] = None
    min_closeness: Annotated[str | None, option("X", "Keep at least this closeness, by --ratings.")] = None

    def checked(self) -> "SearchOptions":
        from swapyard_solver.options import SearchOptions

        starts, target = number(self.starts, "starts"), number(self.target, "target")
        return SearchOptions.checked(starts, self.time, target, self.seed, self.method, self.keep, self.warm)

    def goals(self) -> "Goals":
        from ..actions.planning import Goals

        return Goals(self.trade_off, self.max_moves, number(self.min_closeness, "min-closeness"))


def number(text: str | None, what: str) -> Any:
    """An int where the text is one, so that large costs stay exact. 1e6 works too."""
    for kind in (int, float):
        try:
            return None if text is None else kind(text)
        except ValueError:
            pass
    raise InputError(f"--{what} must be a number, not {text!r}")


@dataclass
class Reading:
    layout: Annotated[
        str | None, option("FILE", "Today's layout: a grid of names, a list, .sln or JSON.")
    ] = None
    grid: Annotated[str | None, option("ROWSxCOLUMNS", "Sites on a grid, A1 top left.")] = None
    sites: Annotated[
        str | None, option("FILE", "A floor plan, a list of name, x, y, or a distance matrix.")
    ] = None
    areas: Annotated[str | None, option("FILE", "Departments' areas, and any limits on their shapes.")] = None
    floor: Annotated[str | None, option("WIDTHxDEPTH", "A plain floor, for areas.")] = None
    cell: Annotated[float | None, option("SIZE", "The side of a cell of the floor plan, for areas.")] = None
    max_aspect: Annotated[
        float | None, option("RATIO", "Long side over short, where a department has no limit of its own [4].")
    ] = None
    min_wall: Annotated[
        float | None, option("LENGTH", "The least shared wall that makes areas adjacent.")
    ] = None
    metric: Annotated[str, option("NAME", "rectilinear (default), euclidean or walking.")] = "rectilinear"
    floor_height: Annotated[float, option("DISTANCE", "Between floors in a list of sites [1].")] = 1.0
    fix: Annotated[list[str] | None, option("NAME=SITE", "Keep a department on a site. Repeatable.")] = None
    allow: Annotated[
        list[str] | None, option("NAME=SITES", "Its only sites, as in Paint=A1,C1:D3. Repeatable.")
    ] = None
    forbid: Annotated[list[str] | None, option("NAME=SITES", "Sites that it may not use. Repeatable.")] = None
    zones: Annotated[str | None, option("FILE", "A list of department, allowed, forbidden.")] = None
    placement: Annotated[str | None, option("FILE", "What each department costs on each site.")] = None
    move_cost: Annotated[str | None, option("COST|FILE", "What moving a department from --layout costs.")] = (
        None
    )
    ratings: Annotated[str | None, option("FILE", "Closeness ratings: numbers or a REL chart.")] = None
    scale: Annotated[str | None, option("A,E,I,O,U,X", "The letters' values [4,3,2,1,0,-1].")] = None
    objective: Annotated[str | None, option("NAME", "cost (default), or closeness to maximise that.")] = None
    name: Annotated[str | None, option("TEXT", "The instance's name; by default, the file's.")] = None
    sheet: Annotated[
        str | None,
        option("NAME", "The sheet that holds the flows. Any FILE may be FILE#SHEET or FILE#SHEET!B4:J12."),
    ] = None
    shape: Annotated[
        str | None, option("NAME", "Read flows as chart, matrix (no names), list, routings or operations.")
    ] = None
    columns: Annotated[
        str | None, option("ROLE=HEADING,...", "Name the columns, as in from=Start,to=End,amount=Trips.")
    ] = None
    volumes: Annotated[str | None, option("FILE", "How many of each part, for routings.")] = None
    unit_costs: Annotated[
        str | None, option("FILE", "A chart of the cost of a unit of flow and distance.")
    ] = None
    encoding: Annotated[str | None, option("NAME", "The code page of text that is not Unicode.")] = None
    decimal: Annotated[
        str | None, option("point|comma", "The decimal mark, where a file leaves it open.")
    ] = None

    def checked(self) -> "Inputs":
        from ..formats.inputs import Inputs

        return Inputs(**vars(self))


def expanded(command: Callable[..., Any]) -> Callable[..., Any]:
    """Show Typer a dataclass parameter as that class's fields."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: parameter.annotation for name, parameter in own.items() if is_dataclass(parameter.annotation)
    }
    members: dict[str, Any] = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [parameter for name, parameter in own.items() if name not in groups]
    flat += [parameter for group in members.values() for parameter in group.values()]

    @functools.wraps(command)
    def call(**given: Any) -> Any:
        built = {
            name: group(**{key: given.pop(key) for key in members[name]}) for name, group in groups.items()
        }
        return command(**given, **built)

    call.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return call
