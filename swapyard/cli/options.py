"""Options that several commands share, and how Typer is shown them."""

import functools
import inspect
import json
import os
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from typer import Argument, Option
from typer.core import TyperCommand

from .. import options as declared

if TYPE_CHECKING:
    from swapyard_db.connection.database import Database


def option(metavar: str, text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=text, show_default=False)


Json = Annotated[bool, Option("--json", help="Print JSON.")]
Name = Annotated[str, Argument(metavar="NAME", help="An instance's name, or id:N.")]
Runs = Annotated[list[int], Argument(metavar="RUN...", help="Run ids.")]
Output = Annotated[str, option("OUT", "The file to write.", "--output", "-o")]
Point = Annotated[int | None, option("N", "That point of the latest front, as `swapyard front` lists it.")]
FrontRun = Annotated[int | None, option("RUN", "The front of this run, not of the latest.", "--run")]
Workers = Annotated[int | None, option("N", "Threads to search with; by default, one for each core.")]


def print_json(found: Any) -> None:
    """What a command does for `Json`."""
    print(json.dumps(found, default=vars))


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


class GivenOptions(dict[str, Any]):
    """The values of those declared options that were given. `GROUPS` has the options, by heading."""

    GROUPS: ClassVar[dict[str, dict[str, declared.Option]]]

    def __init__(self, **given: Any) -> None:
        for group in self.GROUPS.values():
            for name, its in group.items():
                text = given[name]
                if isinstance(text, str) and not its.takes_file:
                    self[name] = its.parsed(declared.flag(name), text)
                elif text or text == "":
                    self[name] = text

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        return [
            _parameter(name, its, heading)
            for heading, group in cls.GROUPS.items()
            for name, its in group.items()
        ]


class PlantOptions(GivenOptions):
    GROUPS = declared.PLANT_GROUPS


class RunOptions(GivenOptions):
    GROUPS = declared.SEARCH_GROUPS | declared.PLANT_GROUPS | declared.GOAL_GROUPS


def _parameter(name: str, its: declared.Option, heading: str) -> inspect.Parameter:
    is_switch, text = its.takes == "boolean", its.help
    if its.choices and not its.takes_file:
        text = f"{', '.join(its.choices)}. {text}"
    if its.repeats:
        text += " Repeatable."
    if its.default:
        text += f" [default: {its.default}]"
    shown = Option(
        declared.flag(name),
        metavar=its.metavar or None,
        help=text,
        show_default=False,
        rich_help_panel=heading,
    )
    given: Any = bool if is_switch else list[str] | None if its.repeats else str | None
    default = False if is_switch else None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[given, shown]
    )


def _members(annotation: Any) -> list[inspect.Parameter]:
    """The options that a parameter of this type stands for, if it is a group of them."""
    if annotation is Connection:
        return list(inspect.signature(Connection).parameters.values())
    return annotation.parameters() if annotation in (PlantOptions, RunOptions) else []


def expanded(command: Callable[..., Any]) -> Callable[..., Any]:
    """Show Typer each parameter that is a group of options as the options themselves."""
    own = inspect.signature(command).parameters
    groups = {name: members for name in own if (members := _members(own[name].annotation))}
    flat = [parameter for name, parameter in own.items() if name not in groups]
    flat += [parameter for members in groups.values() for parameter in members]

    @functools.wraps(command)
    def call(**given: Any) -> Any:
        for name, members in groups.items():
            given[name] = own[name].annotation(**{member.name: given.pop(member.name) for member in members})
        return command(**given)

    call.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return call


class GroupedHelp(TyperCommand):
    """A command whose plain help lists its options under their headings."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
                heading = getattr(parameter, "rich_help_panel", None) or usual
                name = record[0].partition(" <")[0]  # Typer adds the Python type, as in <list[str]>
                sections.setdefault(heading, []).append((name, record[1]))
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)
