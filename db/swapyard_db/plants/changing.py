"""Renaming and deleting plants. Here a string is a name, with all its versions, and an integer is one id.

Ids are never used twice, even by SQLite, so nothing cached by id can be taken for a later plant.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, delete, func, select, update

from swapyard_solver.errors import InputError
from swapyard_solver.plant.description import checked_name
from swapyard_solver.plant.names import listing, name_key

from ..connection.database import Database
from ..queue.lifecycle import ACTIVE_STATES, MANY_RUNS_LOCK
from ..schema import tables
from ..schema.tables import aliases, instances, layouts, runs
from ..store.instances import no_such_instance

_OF_A_RUN = (tables.jobs, tables.shared_states, tables.subtrees, tables.requests)
_OF_AN_INSTANCE = (
    layouts,
    runs,
    aliases,
    tables.matrices,
    tables.certificates,
    tables.sources,
    tables.drafts,
)
_ID = re.compile(r"id:(\d{1,18})")


@dataclass(frozen=True)
class Deletion:
    """What deleting a plant takes away."""

    names: list[str]  # that the plant, or the one version, goes by
    versions: list[int]  # the ids of the instances that go
    runs: list[int]
    layouts: int
    kept: dict[int, str]  # versions that stay whole, as they also have another name, which is given
    unfinished: list[int]  # runs that must end first

    @property
    def extent(self) -> str:
        """Changes if a version or a run is added, so that nothing goes that a user has not agreed to."""
        return (
            f"{self.versions} {sorted(self.kept)} {len(self.runs)} {max(self.runs, default=0)} {self.layouts}"
        )

    def require_ended(self) -> None:
        if self.unfinished:
            named = listing(map(str, self.unfinished))
            raise InputError(f"{self.names[0]} has unfinished runs; wait for or cancel these first: {named}")


def name_or_id(reference: str | int) -> str | int:
    """Reads `id:N` as an id. Bare digits stay a name, lest a repeated command hit another plant."""
    found = _ID.fullmatch(reference.strip()) if isinstance(reference, str) else None
    return int(found[1]) if found else reference


def rename_plant(db: Database, plant: str | int, new_name: str) -> list[int]:
    """Give a plant and its runs another name, and return the ids of its versions."""
    new_name = checked_name(new_name)
    if _ID.fullmatch(new_name):
        raise InputError(f"{new_name!r} cannot be a name, as it would be read as an id")
    with db.write() as connection:
        names = _names_of_versions(connection, plant, lock=True)
        namesakes = select(aliases.c.instance_id).where(aliases.c.name_key == name_key(new_name))
        if other := connection.scalar(namesakes.where(aliases.c.instance_id.not_in(names)).limit(1)):
            raise InputError(f"another plant (id:{other}) is already called {new_name!r}")
        for instance_id, its_names in names.items():
            old_keys = {name_key(plant)} if isinstance(plant, str) else set(its_names)
            _replace_names(connection, instance_id, old_keys | {name_key(new_name)}, new_name)
    return list(names)


def planned_deletion(db: Database, plant: str | int) -> Deletion:
    """What `delete_plant` would take away now."""
    with db.read() as connection:
        return _deletion(connection, plant, lock=False)


def delete_plant(db: Database, plant: str | int, agreed_extent: str | None = None) -> Deletion:
    """Delete a plant with its runs, layouts and tables: all of that, or nothing."""
    with db.write() as connection:
        deletion = _deletion(connection, plant, lock=True)
        deletion.require_ended()
        if agreed_extent not in (None, deletion.extent):
            raise InputError(f"{deletion.names[0]} has changed since you were asked, so nothing was deleted")
        its_runs = select(runs.c.id).where(runs.c.instance_id.in_(deletion.versions))
        for table in _OF_A_RUN:
            connection.execute(delete(table).where(table.c.run_id.in_(its_runs)))
        for table in _OF_AN_INSTANCE:
            connection.execute(delete(table).where(table.c.instance_id.in_(deletion.versions)))
        connection.execute(delete(instances).where(instances.c.id.in_(deletion.versions)))
        for instance_id, other_name in deletion.kept.items():
            _replace_names(connection, instance_id, {name_key(plant), name_key(other_name)}, other_name)
    return deletion


def _deletion(connection: Connection, plant: str | int, lock: bool) -> Deletion:
    names = _names_of_versions(connection, plant, lock)
    first = next(iter(names.values()))
    going = {name_key(plant): first[name_key(plant)]} if isinstance(plant, str) else first
    kept = {
        instance_id: its_names[min(others)]
        for instance_id, its_names in names.items()
        if (others := its_names.keys() - going.keys())
    }
    versions = [instance_id for instance_id in names if instance_id not in kept]
    query = select(*runs.c["id", "instance_id", "name", "state"]).where(runs.c.instance_id.in_(names))
    found = connection.execute(query.order_by(runs.c.id)).all()
    stored = select(func.count()).where(layouts.c.instance_id.in_(versions))
    return Deletion(
        names=list(going.values()),
        versions=versions,
        runs=[run.id for run in found if run.instance_id not in kept],
        layouts=connection.execute(stored).scalar_one(),
        kept=kept,
        unfinished=[run.id for run in found if run.state in ACTIVE_STATES and name_key(run.name) in going],
    )


def _names_of_versions(connection: Connection, plant: str | int, lock: bool) -> dict[int, dict[str, str]]:
    """Each version's names by their keys, oldest version first."""
    if isinstance(plant, str):
        chosen = aliases.c.name_key == name_key(plant)
    else:
        chosen = aliases.c.instance_id == (plant if 0 < plant < 2**31 else 0)
    ids = select(aliases.c.instance_id).where(chosen)
    if lock and connection.dialect.name != "sqlite":  # SQLite has one writer anyway
        connection.execute(select(func.pg_advisory_xact_lock(MANY_RUNS_LOCK)))
        locked = connection.scalars(ids).all()
        _lock(connection, locked)
        ids = ids.where(aliases.c.instance_id.in_(locked))
    names: dict[int, dict[str, str]] = {}
    query = select(aliases).where(aliases.c.instance_id.in_(ids.correlate(None)))
    for alias in connection.execute(query.order_by(aliases.c.instance_id, aliases.c.name_key)):
        names.setdefault(alias.instance_id, {})[alias.name_key] = alias.name
    if not names:
        raise no_such_instance(connection, plant if isinstance(plant, str) else f"id:{plant}")
    return names


def _lock(connection: Connection, instance_ids: Sequence[int]) -> None:
    """Runs and then instances, as every writer does. No run, layout or name can then be added to them."""
    its_runs = select(runs.c.id).where(runs.c.instance_id.in_(instance_ids)).order_by(runs.c.id)
    connection.execute(its_runs.with_for_update(key_share=True))
    versions = select(instances.c.id).where(instances.c.id.in_(instance_ids))
    connection.execute(versions.order_by(instances.c.fingerprint).with_for_update())


def _replace_names(connection: Connection, instance_id: int, old_keys: set[str], name: str) -> None:
    """Put `name` wherever an instance or one of its runs has one of the old names."""
    its_aliases = aliases.c.instance_id == instance_id
    connection.execute(delete(aliases).where(its_aliases, aliases.c.name_key.in_(old_keys)))
    connection.execute(
        aliases.insert(), {"name_key": name_key(name), "instance_id": instance_id, "name": name}
    )
    for table, own in ((runs, runs.c.instance_id == instance_id), (instances, instances.c.id == instance_id)):
        spellings = connection.scalars(select(table.c.name).where(own).distinct())
        old = [spelling for spelling in spellings if name_key(spelling) in old_keys]
        connection.execute(update(table).where(own, table.c.name.in_(old)).values(name=name))
