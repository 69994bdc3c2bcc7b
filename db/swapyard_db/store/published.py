"""Published best costs of public instances, recognised by their matrices and never by name.

The figures are those of QAPLIB (Burkard, Karisch, Rendl and contributors), Drezner and Taillard;
docs/database.md gives the sources.
"""

import csv
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from swapyard_solver.assignment.instance import Instance, digest
from swapyard_solver.plant.matrices import Number
from swapyard_solver.problem import Problem


class Published(NamedTuple):
    name: str
    cost: int
    proven: bool


def matrices_digest(instance: Problem) -> str | None:
    """The same whichever matrix is called the flow. None if anything else bears on the optimum."""
    if not isinstance(instance, Instance):
        return None
    if instance.rules or instance.allowed is not None or instance.placement is not None:
        return None
    if instance.objective != "cost":
        return None
    return digest("".join(sorted(digest("", matrix) for matrix in (instance.flow, instance.distance))))[:32]


@cache
def published_results() -> dict[str | None, Published]:
    with Path(__file__).with_name("published.csv").open(encoding="ascii", newline="") as file:
        return {
            row["digest"]: Published(row["name"], int(row["best_known"]), row["proven_optimal"] == "yes")
            for row in csv.DictReader(file)
        }


def is_second_hand(name: str | None) -> bool:
    """Whether a public instance's cost was copied from a list, with no layout to check it by."""
    return re.fullmatch(r"tai100a|tai\d+e\d+", name or "") is not None


def gap_percent(cost: Number | None, digest: str | None) -> float | None:
    """How far a cost is above the published one of the instance with that `matrices_digest`."""
    published = published_results().get(digest)
    if published is None or cost is None or (published.cost == 0 and cost != 0):
        return None
    return 0.0 if cost == published.cost else 100 * (cost - published.cost) / published.cost
