"""The files and settings that browsers bring: drafts while they are edited, and sources once solved."""

import secrets

from sqlalchemy import delete, func, select, update

from ..connection.database import Database
from ..schema.dialects import NOW, upsert
from ..schema.tables import drafts, sources


def save_draft(db: Database, key: str, content: bytes, most_drafts: int, most_bytes: int) -> str:
    """Store a draft, drop the oldest of those past the limits, and return its new revision."""
    row = {"content": content, "revision": secrets.token_hex(8), "saved_at": NOW}
    with db.write() as connection:
        insert = upsert(connection, drafts).values(key=key, **row)
        connection.execute(
            insert.on_conflict_do_update(
                index_elements=["key"], set_={name: insert.excluded[name] for name in row}
            )
        )
        others = select(drafts.c.key, func.length(drafts.c.content)).where(drafts.c.key != key)
        held, dropped = len(content), []
        for count, (other, size) in enumerate(
            connection.execute(others.order_by(drafts.c.saved_at.desc())), 2
        ):
            held += size
            if count > most_drafts or held > most_bytes:
                dropped.append(other)
        connection.execute(delete(drafts).where(drafts.c.key.in_(dropped)))
    return str(row["revision"])


def draft_revision(db: Database, key: str) -> str | None:
    """A token that changes whenever the draft is saved. None if there is no such draft."""
    return db.value(select(drafts.c.revision).where(drafts.c.key == key))


def draft_content(db: Database, key: str) -> bytes | None:
    return db.value(select(drafts.c.content).where(drafts.c.key == key))


def keep_as_source(db: Database, key: str, instance_id: int) -> None:
    """Copy a draft as what an instance was made from. Deleting the instance then deletes both."""
    with db.write() as connection:
        link = update(drafts).where(drafts.c.key == key).values(instance_id=instance_id)
        if content := connection.scalar(link.returning(drafts.c.content)):
            insert = upsert(connection, sources).values(instance_id=instance_id, content=content)
            latest = {"content": insert.excluded.content}
            connection.execute(insert.on_conflict_do_update(index_elements=["instance_id"], set_=latest))


def link_draft(db: Database, key: str, instance_id: int) -> None:
    """Have a draft deleted with the instance that it was opened from."""
    with db.write() as connection:
        connection.execute(update(drafts).where(drafts.c.key == key).values(instance_id=instance_id))


def has_source(db: Database, instance_id: int) -> bool:
    query = select(sources.c.instance_id).where(sources.c.instance_id == instance_id)
    return db.value(query) is not None


def source_of(db: Database, instance_id: int) -> bytes | None:
    return db.value(select(sources.c.content).where(sources.c.instance_id == instance_id))
