"""Keeping drafts in the database, so that they outlast the server and a plant can be opened again."""

import io
import json
import zipfile

from swapyard_db.connection.database import Database
from swapyard_db.plants import drafts as stored
from swapyard_db.queries.baselines import latest_name
from swapyard_db.store.instances import NotFound

from ...reading.tables.source import NamedBytes
from .draft import MOST_DRAFTS, MOST_HELD_BYTES, ROLES, Draft, Drafts, Table
from .roles import UNUSED


class KeptDrafts:
    """The database has each draft's tables and settings. Memory only spares reading them again."""

    def __init__(self, db: Database) -> None:
        self._db, self._recent = db, Drafts()

    def get(self, key: str) -> Draft | None:
        """The draft. It has no outcome if this process has not read it yet."""
        revision = stored.draft_revision(self._db, key)
        draft = self._recent.get(revision) if revision else None
        if revision and draft is None and (content := stored.draft_content(self._db, key)):
            draft = _unpacked(content)
            self._recent.put(revision, draft)
        return draft

    def put(self, key: str, draft: Draft) -> None:
        self._recent.put(
            stored.save_draft(self._db, key, _packed(draft), MOST_DRAFTS, MOST_HELD_BYTES), draft
        )

    def note_solved(self, key: str, instance_id: int) -> None:
        stored.keep_as_source(self._db, key, instance_id)

    def reopen(self, key: str, instance_id: int) -> None:
        """Begin a draft with the tables and settings that an instance was made from."""
        content = stored.source_of(self._db, instance_id)
        if content is None:
            raise NotFound("this version was not brought through the browser, so its tables are not kept")
        draft = _unpacked(content)
        draft.settings["name"] = latest_name(self._db, instance_id) or ""  # it may have been renamed since
        self.put(key, draft)
        stored.link_draft(self._db, key, instance_id)


def _packed(draft: Draft) -> bytes:
    """A zip of `draft.json` and the files, each under a number. A workbook's sheets share one file."""
    contents = list(dict.fromkeys(table.file.content for table in draft.tables))
    tables = [
        {
            "file": contents.index(table.file.content),
            "name": table.file.name,
            "part": table.file.part,
            "role": table.role,
            "is_pasted": table.is_pasted,
            "key": table.key,
        }
        for table in draft.tables
    ]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("draft.json", json.dumps({"tables": tables, "settings": draft.settings}))
        for number, content in enumerate(contents):
            archive.writestr(str(number), content)
    return packed.getvalue()


def _unpacked(packed: bytes) -> Draft:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    described = json.loads(contents["draft.json"])
    tables = [
        Table(
            NamedBytes(table["name"], contents[str(table["file"])], table["part"]),
            table["role"] if table["role"] in ROLES else UNUSED,
            table["is_pasted"],
            table["key"],
        )
        for table in described["tables"]
    ]
    return Draft(tables, described["settings"])
