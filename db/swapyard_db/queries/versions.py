"""Where an instance stands among the versions of its plant, and when it was made."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import case, func, select

from ..connection.database import Database
from ..schema.tables import aliases, instances


class VersionLabel(NamedTuple):
    number: int  # from 1, oldest first, among the instances that share a name with it
    total: int
    made: str  # in UTC, to the minute

    def __str__(self) -> str:
        return f"version {self.number} of {self.total}, " * (self.total > 1) + f"made {self.made} UTC"


def version_labels(db: Database, instance_ids: Sequence[int]) -> dict[int, VersionLabel]:
    own, namesake = aliases.alias(), aliases.alias()
    up_to_it = case((namesake.c.instance_id <= instances.c.id, namesake.c.instance_id))
    counts = func.count(up_to_it.distinct()), func.count(namesake.c.instance_id.distinct())
    query = (
        select(instances.c.id, instances.c.created_at, *counts)
        .join(own, own.c.instance_id == instances.c.id)
        .join(namesake, namesake.c.name_key == own.c.name_key)
        .where(instances.c.id.in_(instance_ids))
        .group_by(instances.c.id, instances.c.created_at)
    )
    return {
        instance_id: VersionLabel(number, total, f"{datetime.fromtimestamp(made, UTC):%Y-%m-%d %H:%M}")
        for instance_id, made, number, total in db.rows(query)
    }
