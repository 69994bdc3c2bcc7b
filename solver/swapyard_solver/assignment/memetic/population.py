"""A memetic run's population as it is stored, and how two copies of it are merged."""

import json
from dataclasses import asdict, dataclass, replace

import numpy as np

from ...plant.matrices import Array
from ...search import epochs


@dataclass(frozen=True)
class Epoch(epochs.Epoch):
    """A population's life, from seeding to convergence."""

    capacity: int = 0


@dataclass(frozen=True)
class Population:
    """Members give each site a kind of department. No two, however mirrored, are within `radius` sites."""

    epoch: Epoch
    radius: int
    seeds_due: int
    idle: int  # offspring since one was last admitted
    members: Array
    costs: Array
    images: Array  # the mirror images of the sites

    def to_bytes(self) -> bytes:
        header = [
            asdict(self.epoch),
            self.radius,
            self.seeds_due,
            self.idle,
            self.costs.tolist(),
            len(self.images),
        ]
        return (
            json.dumps(header).encode()
            + b"\n"
            + np.vstack([self.images, self.members]).astype("<i2").tobytes()
        )

    @classmethod
    def from_bytes(cls, stored: bytes) -> "Population":
        header, _, body = stored.partition(b"\n")
        epoch, radius, seeds_due, idle, costs, images = json.loads(header)
        rows = np.frombuffer(body, "<i2").reshape(images + len(costs), -1)
        return cls(
            Epoch(**epoch), radius, seeds_due, idle, rows[images:], np.array(costs, np.int64), rows[:images]
        )

    def merged(self, other: "Population") -> "Population":
        """The best of both that keep their distance. Only members that one side lacks need comparing."""
        mine, theirs = ({member.tobytes() for member in side.members} for side in (self, other))
        arrivals = np.array([member.tobytes() not in mine for member in other.members], bool)
        unseen = np.flatnonzero([member.tobytes() not in theirs for member in self.members])
        members = np.vstack([self.members, other.members[arrivals]])
        costs = np.concatenate([self.costs, other.costs[arrivals]])
        radius, rivals = min(self.radius, other.radius), self.members[unseen]
        clash = np.zeros((len(members), len(members)), bool)
        for arrival in range(len(self.members), len(members)):
            differing = (members[arrival][self.images][:, None] != rivals).sum(axis=2, dtype=np.int16)
            clash[arrival, unseen] = clash[unseen, arrival] = differing.min(axis=0) <= radius
        kept: list[int] = []
        barred = np.zeros(len(members), bool)
        for member in np.argsort(costs, kind="stable"):
            if not barred[member] and len(kept) < self.epoch.capacity:
                kept.append(member)
                barred |= clash[member]
        seeds_due = min(self.seeds_due, other.seeds_due)
        return replace(
            other,
            epoch=self.epoch,
            radius=radius,
            seeds_due=seeds_due,
            members=members[kept],
            costs=costs[kept],
        )


def merge_populations(stored: bytes | None, returned: bytes) -> bytes:
    """What to store when a job returns its copy. A later epoch replaces an earlier one."""
    if stored is None:
        return returned
    standing, offered = Population.from_bytes(stored), Population.from_bytes(returned)
    if standing.epoch.number != offered.epoch.number:
        return stored if standing.epoch.number > offered.epoch.number else returned
    return standing.merged(offered).to_bytes()
