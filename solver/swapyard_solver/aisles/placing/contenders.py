"""The best layouts so far, with one place for each line of descent."""

from dataclasses import dataclass
from typing import NamedTuple

from ...search.elite import Families, Scored
from .sketch import Sketch

NOT_VALID = 1e100  # times 1 plus its fault, is the rank of a layout that is not valid


class Contender(NamedTuple):
    rank: float  # lower is better
    family: int  # shared by all that descend from one fresh trial
    sketch: Sketch
    misfits: list[int]  # the departments that have faults

    @property
    def is_valid(self) -> bool:
        return self.rank < NOT_VALID

    def as_member(self) -> Scored:
        return self.rank, {"family": self.family, "sketch": self.sketch.as_json(), "misfits": self.misfits}


@dataclass
class Contenders(Families):
    capacity: int = 10

    def __getitem__(self, position: int) -> Contender:
        rank, fields = self.members[position]
        return Contender(rank, fields["family"], Sketch.from_json(fields["sketch"]), fields["misfits"])
