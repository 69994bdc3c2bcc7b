"""The page that takes a plant in, shows what was understood, and begins its run."""

import secrets
from typing import Annotated, Literal

from fastapi import APIRouter, Path, Request, Response
from fastapi.concurrency import run_in_threadpool

from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.queue.requests import QueueFull
from swapyard_solver.errors import InputError

from ..drafts import samples
from ..drafts.draft import ROLES, SETTINGS, Draft
from ..drafts.keeping import KeptDrafts
from ..drafts.mistakes import Mistake
from ..drafts.reading import Outcome, read_draft
from ..fields import RUN_FIELDS, key_of_click
from ..parameters import Control, Db, InstanceId, UploadLimits, UploadReaders, shared
from ..rendering import attachment, page, redirect
from ..safety.readers import Readers
from ..safety.uploads import MOST_BYTES, MOST_FILES, Form
from ..solving.control import Destination, RunControl

router = APIRouter(include_in_schema=False)

HeldDrafts = Annotated[KeptDrafts, shared("drafts")]
DraftKey = Annotated[str, Path(pattern="^[0-9a-f]{24}$")]

_FIXED_PARTS = {
    "roles": ROLES,
    "fields": RUN_FIELDS,
    "settings": SETTINGS,
    "examples": samples.EXAMPLES,
    "most_bytes": MOST_BYTES,
    "most_files": MOST_FILES,
}


@router.get("/new")
def welcome(request: Request) -> Response:
    return page(request, "welcome.html", 200, lost=False, **_FIXED_PARTS)


@router.get("/templates/{name}.xlsx")
def template(name: Literal["sites", "areas"]) -> Response:
    return attachment(samples.template(name), f"plant-with-{name}", "xlsx")


@router.get("/new/{key}")
async def draft_page(
    request: Request, drafts: HeldDrafts, uploads: UploadLimits, readers: UploadReaders, key: DraftKey
) -> Response:
    draft = await run_in_threadpool(drafts.get, key)
    if draft is None:
        return page(request, "welcome.html", 200, lost=True, **_FIXED_PARTS)
    if draft.outcome is None:  # it comes from the database, so it is read as an upload would be
        async with uploads.admitted(request):
            draft.outcome = await run_in_threadpool(_outcome_of, draft, readers)
    values = {"key": key, "draft": draft, "lost": draft.outcome.lost, **_FIXED_PARTS}
    template = "draw_floor.html" if draft.outcome.sketch else "draft.html"
    return await run_in_threadpool(lambda: page(request, template, 200, **values))


def _outcome_of(draft: Draft, readers: Readers) -> Outcome:
    try:
        return readers.call(read_draft, draft, Form([]))[0].outcome
    except InputError as error:
        return Outcome(mistake=Mistake(str(error)))


@router.post("/instances/{instance}/reopen")
def reopen(request: Request, drafts: HeldDrafts, instance_id: InstanceId) -> Response:
    key = secrets.token_hex(12)
    drafts.reopen(key, instance_id)
    return redirect(request, f"new/{key}")


@router.post("/new")
async def begin_draft(
    request: Request,
    db: Db,
    drafts: HeldDrafts,
    control: Control,
    uploads: UploadLimits,
    readers: UploadReaders,
) -> Response:
    return await edit_draft(request, db, drafts, control, uploads, readers, secrets.token_hex(12))


@router.post("/new/{key}")
async def edit_draft(
    request: Request,
    db: Db,
    drafts: HeldDrafts,
    control: Control,
    uploads: UploadLimits,
    readers: UploadReaders,
    key: DraftKey,
) -> Response:
    """Every button of the page comes here. What goes wrong is shown on the page, beside what was entered."""
    async with uploads.admitted(request) as form:
        earlier = await run_in_threadpool(drafts.get, key)
        draft, ids = await run_in_threadpool(_apply, form, earlier or Draft(), control, readers)
    draft.outcome.lost = earlier is None and bool(form.text("had-tables"))
    await run_in_threadpool(drafts.put, key, draft)
    if not ids:
        return redirect(request, f"new/{key}")
    (run,) = await run_in_threadpool(run_statuses, db, ids[:1])
    await run_in_threadpool(drafts.note_solved, key, run.instance_id)
    return redirect(request, f"runs/{ids[0]}" if len(ids) == 1 else f"summary?runs={','.join(map(str, ids))}")


def _apply(form: Form, earlier: Draft, control: RunControl, readers: Readers) -> tuple[Draft, list[int]]:
    """The draft as the form leaves it, and the ids of any runs that the form began."""
    example = samples.EXAMPLES.get(form.text("example"))
    draft = example.draft() if example else earlier.edited(form)
    draft.outcome = Outcome()
    try:
        draft, runs = readers.call(read_draft, draft, form)
        if runs:
            click = key_of_click("new", form)
            repeated = control.earlier_run(click)
            return draft, [repeated] if repeated else control.begin(runs, click, Destination())
    except (InputError, QueueFull) as error:
        draft.outcome.mistake = Mistake(str(error))
    return draft, []
