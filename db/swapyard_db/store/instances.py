"""Storing instances, and finding them again by name or id."""

import io
import json
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection, select, update

from swapyard_solver.assignment.instance import Instance
from swapyard_solver.errors import InputError, SwapyardError
from swapyard_solver.plant.matrices import Number
from swapyard_solver.plant.names import listing, name_key, suggestion
from swapyard_solver.plant.sites import Sites

from ..connection.database import Database
from ..schema.dialects import NOW, upsert
from ..schema.tables import aliases, instances, matrices
from .published import matrices_digest, published_results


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
    def of(cls, instance: Instance, bound: Number | None = None) -> "PackedInstance":
        arrays: dict[str, Any] = {
            "flow": instance.flow,
            "distance": instance.distance,
            "coordinates": instance.sites.coordinates,
            "shape": instance.sites.shape,
            "allowed": instance.allowed,
            "placement": instance.placement,
            "ratings": instance.ratings,
        }
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, array in arrays.items():
                if array is not None:
                    with archive.open(f"{name}.npy", "w") as member:
                        np.save(member, array, allow_pickle=False)
        row = {
            "fingerprint": instance.fingerprint,
            "name": instance.name,
            "objective": instance.objective,
            "distance_first": instance.distance_first,
            "size": len(instance.sites),
            "departments": json.dumps(instance.departments, ensure_ascii=False),
            "sites": json.dumps(instance.sites.names, ensure_ascii=False),
            "matrices_digest": matrices_digest(instance),
            "bound": bound,
        }
        return cls(row, file.getvalue())


def without_bounds(db: Database, instance_ids: Sequence[int] | None) -> list[int]:
    """Instances that have a best layout but neither a lower bound nor a published result to weigh it by."""
    query = select(instances.c.id, instances.c.matrices_digest).where(
        instances.c.bound.is_(None), instances.c.objective == "cost", instances.c.best_score.is_not(None)
    )
    with db.read() as connection:
        rows = connection.execute(
            query if instance_ids is None else query.where(instances.c.id.in_(instance_ids))
        )
        return [instance_id for instance_id, digest in rows if digest not in published_results()]


def store_bound(db: Database, instance_id: int, bound: Number) -> None:
    with db.write() as connection:
        connection.execute(update(instances).where(instances.c.id == instance_id).values(bound=bound))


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
    alias = {"name_key": name_key(packed.row["name"]), "instance_id": instance_id, "name": packed.row["name"]}
    connection.execute(upsert(connection, aliases).on_conflict_do_nothing(), alias)
    return instance_id


def load_instance(db: Database, instance_id: int) -> Instance:
    with db.read() as connection:
        query = select(instances, matrices.c.npz).join(matrices).where(instances.c.id == instance_id)
        row = connection.execute(query).one()
    try:
        with np.load(io.BytesIO(row.npz), allow_pickle=False) as archive:
            arrays = dict(archive)
        shape = tuple(arrays["shape"].tolist()) if "shape" in arrays else None
        instance = Instance(
            arrays["flow"],
            Sites(arrays["distance"], json.loads(row.sites), arrays.get("coordinates"), shape),
            name=row.name,
            departments=json.loads(row.departments),
            allowed=arrays.get("allowed"),
            placement=arrays.get("placement"),
            ratings=arrays.get("ratings"),
            objective=row.objective,
            distance_first=row.distance_first,
        )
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
            known = connection.scalars(select(aliases.c.name).limit(5000)).all()
            raise NotFound(f"there is no instance {text[:200]!r}{suggestion(text[:200], known)}")
    return list(found)


def find_instance(db: Database, reference: str | int) -> int:
    found = find_instances(db, reference)
    if len(found) > 1:
        choices = listing((f"id:{instance_id}" for instance_id in found), 20)
        raise Ambiguous(f"{len(found)} different instances are called {reference!r}; choose one of {choices}")
    return found[0]
