"""Errors about columns, which list the headings found and give a --columns that was seen to work."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from swapyard_solver.errors import InputError

from ..tables.places import FileError, Place
from ..tables.sheet import Sheet

Found = TypeVar("Found")
Choice = dict[str, str]  # the heading, letter or number of a column, for each role

MAX_TRIALS = 24


class ColumnsError(FileError):
    """It is not clear which column holds what. `proposals` are values of --columns that might settle it."""

    problem: str
    proposals: Sequence[Choice]

    @classmethod
    def proposing(cls, place: Place, problem: str, proposals: Sequence[Choice]) -> "ColumnsError":
        """An error that gives the first of the proposals as its example."""
        advice = f"; say which, as in {_as_option(proposals[0])}" if proposals else ""
        error = cls(place, problem + advice)
        error.problem, error.proposals = problem, proposals
        return error


def _as_option(choice: Choice) -> str:
    text = ",".join(f"{role}={column}" for role, column in choice.items())
    return "--columns '" + text.replace("'", "'\\''") + "'"  # quoted for a shell


def read_with_advice(
    table: Sheet, chosen: Mapping[str, str], read: Callable[[Sheet, Mapping[str, str]], Found]
) -> Found:
    """Call `read(table, chosen)`. If its columns are unclear, advise only a --columns that reads it."""
    try:
        return read(table, chosen)
    except ColumnsError as error:
        working = _first_that_works(table.preview(), error.proposals, read)
        raise ColumnsError.proposing(error.place, error.problem, working) from None


def _first_that_works(
    table: Sheet, proposals: Sequence[Choice], read: Callable[[Sheet, Mapping[str, str]], object]
) -> list[Choice]:
    waiting = list(proposals)
    tried: list[Choice] = []
    while waiting and len(tried) < MAX_TRIALS:
        choice = waiting.pop(0)
        tried.append(choice)
        try:
            read(table, choice)
        except ColumnsError as error:  # this settled one doubt, and there is another
            waiting[:0] = [more for more in error.proposals if more not in tried]
        except InputError:
            continue
        else:
            return [choice]
    return []
