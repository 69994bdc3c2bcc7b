"""Every option of a run, declared once.

Each class here is a group of options. Its lines are Python's typed keywords, and the `Option` on each line
gives the command's flag, the field of the pages' form and of the HTTP API, and their help. Importing this
imports nothing heavy, so that `--help` stays quick.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, TypedDict, get_type_hints

from swapyard_solver.errors import InputError

METRICS = ("rectilinear", "euclidean", "walking")
SHAPES = ("chart", "matrix", "list", "routings", "operations")
_TRUTHS = {"true": True, "1": True, "yes": True, "on": True, "false": False, "0": False, "no": False}

Table = Any  # a file, or what stands in for one in Python: a pandas frame, and for most an array or a mapping
Rules = Mapping[Any, Any] | Iterable[Any]  # a mapping such as {"Dock": "A1"}, tuples, or texts


@dataclass(frozen=True)
class Option:
    """How an option is given as text, and what it is called.

    `takes_file` marks those in which a string is a path. A form gives only an upload there, or text that
    `takes` turns into a number or one of `choices`, so that it never names a file on the server.
    """

    label: str  # on the pages
    metavar: str  # in --help
    help: str
    takes: Literal["string", "number", "integer", "boolean"] | None = "string"  # as JSON Schema names them
    choices: tuple[str, ...] = ()
    takes_file: bool = False
    repeats: bool = False
    default: Any = None

    def parsed(self, name: str, text: str) -> Any:
        """The value of some text. A whole number is an int, so that large costs stay exact."""
        if self.takes == "string":
            return text
        if self.takes == "boolean" and text.lower() in _TRUTHS:
            return _TRUTHS[text.lower()]
        for number_type in (int, float) if self.takes in ("number", "integer") else ():
            try:
                return number_type(text)
            except ValueError:
                pass
        raise self.refusal(name, text)

    def refusal(self, name: str, text: str) -> InputError:
        expected = {"number": "a number", "integer": "a whole number", "boolean": "true or false"}
        wanted = " or ".join(self.choices) or expected.get(self.takes or "", "text")
        return InputError(
            f"{name} must be {wanted}{', or an uploaded file' * self.takes_file}, not {text[:80]!r}"
        )


def _file(label: str, help: str) -> Option:
    return Option(label, "FILE", help, None, takes_file=True)


def _number(label: str, metavar: str, help: str, default: float | None = None) -> Option:
    return Option(label, metavar, help, "number", default=default)


def _rule(label: str, metavar: str, help: str) -> Option:
    return Option(label, metavar, help, repeats=True)


def _choice(label: str, choices: tuple[str, ...], help: str, default: str | None = None) -> Option:
    return Option(label, "NAME", help, choices=choices, default=default)


class LimitOptions(TypedDict, total=False):
    """How long to search"""

    starts: Annotated[
        int | None,
        Option("Starts", "N", "Random starts. With a seed, the result repeats exactly.", "integer"),
    ]
    time: Annotated[float | str | None, Option("Time", "10s|5m|2h", "Wall time, from the run's first job.")]
    target: Annotated[float | None, _number("Target", "COST", "Stop at this cost, or at this closeness.")]


class MethodOptions(TypedDict, total=False):
    """How to search"""

    seed: Annotated[int | None, Option("Seed", "N", "Chosen and stored if not given.", "integer")]
    method: Annotated[
        str | None, Option("Goal", "NAME", "By default, the method that suits. exact seeks a proof.")
    ]
    keep: Annotated[
        str,
        Option("Keep", "LEVEL", "Layouts to store: improvements, starts or steps.", default="improvements"),
    ]
    warm: Annotated[bool, Option("Warm", "", "Begin from the best layout stored.", "boolean", default=False)]


class FlowOptions(TypedDict, total=False):
    """Reading the flows"""

    name: Annotated[str | None, Option("Name", "TEXT", "The plant's name; by default, the file's.")]
    sheet: Annotated[
        str | None,
        Option("Sheet or range", "NAME", "Where the flows are. Any file may end in #SHEET or #SHEET!B4:J12."),
    ]
    shape: Annotated[str | None, _choice("Shape of the flows", SHAPES, "Only if it is not recognised.")]
    columns: Annotated[
        str | Mapping[str, str] | None,
        Option("Columns", "ROLE=HEADING,...", "Their roles, as in from=Start,to=End,amount=Trips."),
    ]
    volumes: Annotated[Table, _file("Volumes", "How many of each part, for routings.")]
    unit_costs: Annotated[Table, _file("Unit costs", "A chart of the cost of a unit of flow and distance.")]
    encoding: Annotated[
        str | None, Option("Code page", "NAME", "That of text which is not Unicode, such as cp1252.")
    ]
    decimal: Annotated[
        str | None, _choice("Decimal mark", ("point", "comma"), "Where a file leaves it open.")
    ]


class SiteOptions(TypedDict, total=False):
    """Sites and distances"""

    grid: Annotated[
        str | tuple[int, int] | None, Option("Grid of sites", "ROWSxCOLUMNS", "As in 3x4, with A1 top left.")
    ]
    metric: Annotated[
        str, _choice("Distances", METRICS, "Walking goes round obstacles, or along aisles.", "rectilinear")
    ]
    floor_height: Annotated[float, _number("Floor height", "DISTANCE", "The distance between storeys.", 1.0)]
    lift: Annotated[
        str | Iterable[str] | None, _rule("Lifts", "CELL", "A cell that joins the storeys, as in A1.")
    ]
    placement: Annotated[Table, _file("Placement costs", "What each department costs on each site.")]


class SizeOptions(TypedDict, total=False):
    """Departments with sizes"""

    areas: Annotated[Table, _file("Areas", "Departments' areas, and any limits on their shapes.")]
    machines: Annotated[Table, _file("Machines", "Machines' widths and depths, and the room that they need.")]
    clearance: Annotated[
        float | None,
        _number("Clearance", "LENGTH", "The least gap round a machine that has none of its own."),
    ]
    aisle_width: Annotated[
        float | None, _number("Aisle width", "LENGTH", "Design aisles of this width, and travel along them.")
    ]
    rows: Annotated[int | None, Option("Rows", "1|2", "Stand all on so many sides of one aisle.", "integer")]
    floor: Annotated[
        str | tuple[float, float] | None, Option("Floor size", "WIDTHxDEPTH", "A plain floor, as in 60x40.")
    ]
    cell: Annotated[float | None, _number("Cell size", "SIZE", "The side of a cell of the floor plan.")]
    layers: Annotated[
        str | Mapping[str, str | Iterable[str]] | None,
        Option("Layers", "ROLE=LAYER,...", "Those of a DXF floor, as in floor=A-WALL,blocked=S-COLS."),
    ]
    drawing_unit: Annotated[
        str | None, Option("Unit of the drawing", "UNIT", "As in mm, if a DXF states none or the wrong one.")
    ]
    max_aspect: Annotated[
        float | None, _number("Greatest aspect", "RATIO", "Length over width, for areas with no limit; 4.")
    ]
    min_wall: Annotated[
        float | None, _number("Least shared wall", "LENGTH", "The wall that makes two areas neighbours.")
    ]


class RuleOptions(TypedDict, total=False):
    """Rules"""

    fix: Annotated[
        Rules | None, _rule("Fixed places", "NAME[=PLACE]", "As in Dock=A1; Dock alone stays put.")
    ]
    allow: Annotated[Rules | None, _rule("Allowed places", "NAME=PLACES", "Only here, as in Paint=A1,C1:D3.")]
    forbid: Annotated[Rules | None, _rule("Forbidden places", "NAME=PLACES", "Not here, as in Paint=A1:B2.")]
    apart: Annotated[
        Rules | None, _rule("Kept apart", "NAME,NAME=GAP", "At least so far apart, as in Paint,Welding=20.")
    ]
    near: Annotated[
        Rules | None, _rule("Kept near", "NAME,NAME=GAP", "At most so far apart, as in Oven,Coating=5.")
    ]
    zones: Annotated[Table, _file("Zones", "A list of department, allowed, forbidden.")]
    rules: Annotated[Table, _file("Rules", "A list of rule, department, other, value.")]


class TodayOptions(TypedDict, total=False):
    """Today's layout"""

    layout: Annotated[Any, _file("Today's layout", "A grid of names, a list, or anything that export wrote.")]
    move_cost: Annotated[
        Any,
        Option(
            "Cost of a move",
            "COST|FILE",
            "One number for all, or a list of department, cost.",
            "number",
            takes_file=True,
        ),
    ]


class ClosenessOptions(TypedDict, total=False):
    """Closeness"""

    ratings: Annotated[Table, _file("Ratings", "Closeness in numbers, or a relationship (REL) chart.")]
    scale: Annotated[
        str | None, Option("Values of A, E, I, O, U, X", "A,E,I,O,U,X", "By default 4,3,2,1,0,-1.")
    ]
    objective: Annotated[
        str | None, _choice("Objective", ("cost", "closeness"), "Least cost by default, or most closeness.")
    ]


class LabelOptions(TypedDict, total=False):
    """Labels"""

    length_unit: Annotated[
        str | None, Option("Unit of length", "TEXT", "As in m. Sizes in other units are converted.")
    ]
    currency: Annotated[str | None, Option("Currency", "TEXT", "As in EUR.")]
    period: Annotated[str | None, Option("Period", "TEXT", "What the flows are for, as in year.")]


class EquipmentOptions(TypedDict, total=False):
    """Hours and money"""

    equipment: Annotated[
        Table, _file("Equipment", "Types of handling equipment, with their speeds and costs.")
    ]


class TradeOffOptions(TypedDict, total=False):
    """A second goal"""

    trade_off: Annotated[
        Any,
        Option(
            "Second flow chart",
            "closeness|moves|FILE",
            "Find the whole curve of cost against this.",
            choices=("closeness", "moves"),
            takes_file=True,
        ),
    ]
    max_moves: Annotated[
        int | None,
        Option("Most moves", "K", "The cheapest layout within so many moves of today's.", "integer"),
    ]
    min_closeness: Annotated[
        float | None, _number("Least closeness", "X", "The cheapest layout with at least this closeness.")
    ]


class SitePlantOptions(FlowOptions, SiteOptions, RuleOptions, TodayOptions, ClosenessOptions, LabelOptions):
    """The options that describe a plant whose departments take one site each."""


class InstanceOptions(SitePlantOptions, SizeOptions, EquipmentOptions):
    """The options that describe any plant."""


class RunOptions(InstanceOptions, TradeOffOptions, LimitOptions, MethodOptions):
    """All the options of a run."""


def options_of(group: type) -> dict[str, Option]:
    """A group's options, by name."""
    return {name: hint.__metadata__[0] for name, hint in get_type_hints(group, include_extras=True).items()}


# Python takes these two by position, so they are no keywords of a group.
FLOWS = _file("Flows", "A chart, a list, routings, a QAPLIB file or JSON.")
SITES = replace(
    _file("Floor", "A floor plan (one for each storey), a DXF, a list of name, x, y, or distances."),
    repeats=True,
)
# These belong to a batch of runs, which not every way in has.
REPEATS = Option(
    "Repeats", "K", "So many runs of each plant, with seeds that count up from the first.", "integer"
)
PRIORITY = Option("Priority", "N", "On the cluster, higher goes first.", "integer")


def _by_heading(*groups: type) -> dict[str, dict[str, Option]]:
    return {
        group.__doc__ or "": ({"sites": SITES} if group is SiteOptions else {}) | options_of(group)
        for group in groups
    }


SEARCH_GROUPS = _by_heading(LimitOptions, MethodOptions)
PLANT_GROUPS = _by_heading(
    SiteOptions,
    SizeOptions,
    RuleOptions,
    TodayOptions,
    ClosenessOptions,
    EquipmentOptions,
    LabelOptions,
    FlowOptions,
)
GOAL_GROUPS = _by_heading(TradeOffOptions)


def _together(*headed: dict[str, dict[str, Option]]) -> dict[str, Option]:
    return {name: option for groups in headed for group in groups.values() for name, option in group.items()}


SEARCH_OPTIONS, PLANT_OPTIONS = _together(SEARCH_GROUPS), _together(PLANT_GROUPS)
INPUT_OPTIONS = _together(PLANT_GROUPS, GOAL_GROUPS)  # all that readers take
RUN_OPTIONS = INPUT_OPTIONS | SEARCH_OPTIONS


def flag(name: str) -> str:
    """An option's name on the command line, which is also how messages name it."""
    return "--" + name.replace("_", "-")


def with_labels(message: str) -> str:
    """A message for the pages, in which each option goes by its label."""
    labels = {flag(name): f"“{option.label}”" for name, option in RUN_OPTIONS.items()}
    return re.sub(
        r"(?<![\w-])(--[a-z][a-z-]*)(?: FILE\b)?", lambda word: labels.get(word[1], word[0]), message
    )
