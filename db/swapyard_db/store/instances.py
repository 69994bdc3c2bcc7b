"""Storing instances, and finding them again by name or id."""

import io
import json
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection, func, select

from swapyard_solver.errors import InputError, SwapyardError
from swapyard_solver.plant.annotations import Annotations
from swapyard_solver.plant.matrices import Number
from swapyard_solver.plant.names import listing, name_key, suggestion
from swapyard_solver.problem import Problem, StoredForm
from swapyard_solver.registry import problem_class

from ..connection.database import Database
from ..schema.dialects import NOW, upsert
from ..schema.tables import aliases, instances, layouts, matrices, runs
from .published import matrices_digest


class NotFound(InputError):
    """No instance or run goes by that name or id."""


class Ambiguous(InputError):
    """Several instances go by that name."""


@dataclass(frozen=True)
class PackedInstance:
    """An instance ready to insert. Packing is slow, so it happens before any transaction."""

    row: dict[str, Any]
    npz: bytes

    @classmethod
    def of(cls, instance: Problem, bound: Number | None = None) -> "PackedInstance":
        form, file = instance.stored_form(), io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, array in form.arrays.items():
                with archive.open(f"{name}.npy", "w") as member:
                    np.save(member, array, allow_pickle=False)
        row = {
            "fingerprint": instance.fingerprint,
            "kind": instance.kind,
            "name": form.name,
            "objective": form.objective,
            "distance_first": form.distance_first,
            "size": instance.size,
            "departments": json.dumps(form.departments, ensure_ascii=False),
            "sites": json.dumps(form.site_names, ensure_ascii=False),
            "matrices_digest": matrices_digest(instance),
            "bound": bound,
            "annotations": instance.annotations.to_json(),
        }
        return cls(row, file.getvalue())


def _id_of(connection: Connection, fingerprint: str) -> Any:
    return connection.scalar(select(instances.c.id).where(instances.c.fingerprint == fingerprint))


def register(connection: Connection, packed: PackedInstance) -> int:
    """The instance's id, storing it if its content is new, and noting the name that it came under."""
    instance_id = _id_of(connection, packed.row["fingerprint"])
    if instance_id is None:
        insert = upsert(connection, instances).values(created_at=NOW).on_conflict_do_nothing()
        instance_id = connection.scalar(insert.returning(instances.c.id), packed.row)
        if instance_id is None:  # another process has just stored it
            instance_id = _id_of(connection, packed.row["fingerprint"])
        else:
            connection.execute(matrices.insert(), {"instance_id": instance_id, "npz": packed.npz})
    if annotations := packed.row["annotations"]:
        are_new = instances.c.id == instance_id, instances.c.annotations.is_distinct_from(annotations)
        connection.execute(instances.update().where(*are_new).values(annotations=annotations))
    alias = {"name_key": name_key(packed.row["name"]), "instance_id": instance_id, "name": packed.row["name"]}
    connection.execute(upsert(connection, aliases).on_conflict_do_nothing(), alias)
    return instance_id


def load_instance(db: Database, instance_id: int) -> Any:
    """The stored problem, as an object of its own kind."""
    return unpack_instance(instance_row(db, instance_id))


def instance_row(db: Database, instance_id: int) -> Any:
    """All that is stored of a problem, in a form that can be passed to another process."""
    query = select(instances, matrices.c.npz).join(matrices).where(instances.c.id == instance_id)
    return db.rows(query)[0]


def unpack_instance(row: Any) -> Any:
    """The problem in an `instance_row`."""
    try:
        with np.load(io.BytesIO(row.npz), allow_pickle=False) as archive:
            arrays = dict(archive)
        names = (json.loads(row.departments), json.loads(row.sites))
        form = StoredForm(row.name, row.objective, *names, row.distance_first, arrays)
        instance = problem_class(row.kind).from_stored(form)
        instance.annotations = Annotations.from_json(row.annotations)
    except (ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile, zlib.error):
        instance = None
    if instance is None or instance.fingerprint != row.fingerprint:
        raise SwapyardError(f"the stored matrices of instance {row.name!r} (id {row.id}) are damaged")
    return instance


def find_instances(db: Database, reference: str | int) -> list[int]:
    """The ids that a name, an id, or `id:N` means. A name wins over an id that is spelled the same."""
    text = str(reference).strip()
    digits = text.removeprefix("id:")
    with db.read() as connection:
        found: Sequence[int] = []
        if isinstance(reference, str) and not (digits != text and digits.isdecimal()):
            named = select(aliases.c.instance_id).where(aliases.c.name_key == name_key(text))
            found = connection.scalars(named.order_by(aliases.c.instance_id)).all()
        if not found and digits.isdecimal() and len(digits) < 10:
            found = connection.scalars(select(instances.c.id).where(instances.c.id == int(digits))).all()
        if not found:
            raise no_such_instance(connection, text)
    return list(found)


def no_such_instance(connection: Connection, name: str) -> NotFound:
    known = connection.scalars(select(aliases.c.name).limit(5000)).all()
    return NotFound(f"there is no instance {name[:200]!r}{suggestion(name[:200], known)}")


def versions_of(db: Database, instance_id: int) -> list[int]:
    """The instances that share a name with this one, and itself, the most recently solved first."""
    its_names = select(aliases.c.name_key).where(aliases.c.instance_id == instance_id)
    found = db.column(select(aliases.c.instance_id).where(aliases.c.name_key.in_(its_names)))
    return latest_first(db, sorted(set(found)))


def held_by_no_run(instance_ids: Sequence[int]) -> list[Any]:
    """The conditions for these instances' imported layouts, and those kept from deleted runs.

    Adding 0 keeps SQLite off the index by instance, where it would read all that the runs have stored.
    """
    return [layouts.c.run_id.is_(None), (layouts.c.instance_id + 0).in_(instance_ids)]


def latest_first(db: Database, instance_ids: Sequence[int]) -> list[int]:
    """Versions of a plant, from the one most recently solved or imported. Those with no layout go last."""
    asked_at = func.coalesce(runs.c.resumed_at, runs.c.created_at)
    solved = select(runs.c.instance_id, asked_at, runs.c.id).where(
        runs.c.instance_id.in_(instance_ids), runs.c.best_layout_id.is_not(None)
    )
    imported = select(*layouts.c["instance_id", "found_at", "id"]).where(*held_by_no_run(instance_ids))
    latest = dict.fromkeys(instance_ids, (0.0, 0))
    with db.read() as connection:
        for instance_id, when, row_id in [*connection.execute(solved), *connection.execute(imported)]:
            latest[instance_id] = max(latest[instance_id], (when, row_id))
    return sorted(instance_ids, key=lambda instance_id: (latest[instance_id], instance_id), reverse=True)


def find_instance(db: Database, reference: str | int) -> int:
    """The one instance that a reference means. Raises Ambiguous if several share the name."""
    found = find_instances(db, reference)
    if len(found) > 1:
        choices = listing((f"id:{instance_id}" for instance_id in found), 20)
        raise Ambiguous(f"{len(found)} different instances are called {reference!r}; choose one of {choices}")
    return found[0]
