"""The page that takes a plant in, shows what was understood, and begins its run."""

import secrets
from dataclasses import dataclass, field
from typing import Annotated, Literal

from fastapi import APIRouter, Path, Request, Response
from fastapi.concurrency import run_in_threadpool

from swapyard_db.queue.requests import QueueFull
from swapyard_solver.errors import InputError

from ..drafts import samples
from ..drafts.draft import ROLES, SETTINGS, Draft, Drafts
from ..drafts.mistakes import Mistake, mistake_in
from ..drafts.preview import Preview, collected_remarks, preview_of
from ..fields import RUN_FIELDS, key_of_click, plan_from, plant_from, values_of
from ..goals import aimed_at
from ..parameters import Control, UploadLimits, shared
from ..rendering import attachment, page, redirect
from ..safety.uploads import MOST_BYTES, MOST_FILES, Form
from ..solving.control import Destination, RunControl

router = APIRouter(include_in_schema=False)

HeldDrafts = Annotated[Drafts, shared("drafts")]
DraftKey = Annotated[str, Path(pattern="^[0-9a-f]{24}$")]

_FIXED_PARTS = {
    "roles": ROLES,
    "fields": RUN_FIELDS,
    "settings": SETTINGS,
    "examples": samples.EXAMPLES,
    "most_bytes": MOST_BYTES,
    "most_files": MOST_FILES,
}


@dataclass
class Outcome:
    """The result of the last form. It has a preview and a mistake if only the run was refused."""

    preview: Preview | None = None
    warnings: list[str] = field(default_factory=list)
    mistake: Mistake | None = None
    lost: bool = False  # the draft had been forgotten, as after a restart


@router.get("/new")
def welcome(request: Request) -> Response:
    return page(request, "welcome.html", 200, lost=False, **_FIXED_PARTS)


@router.get("/templates/{name}.xlsx")
def template(name: Literal["sites", "areas"]) -> Response:
    return attachment(samples.template(name), f"plant-with-{name}", "xlsx")


@router.get("/new/{key}")
def draft_page(request: Request, drafts: HeldDrafts, key: DraftKey) -> Response:
    draft = drafts.get(key)
    if draft is None:
        return page(request, "welcome.html", 200, lost=True, **_FIXED_PARTS)
    return page(request, "draft.html", 200, key=key, draft=draft, lost=draft.outcome.lost, **_FIXED_PARTS)


@router.post("/new")
async def begin_draft(
    request: Request, drafts: HeldDrafts, control: Control, uploads: UploadLimits
) -> Response:
    return await edit_draft(request, drafts, control, uploads, secrets.token_hex(12))


@router.post("/new/{key}")
async def edit_draft(
    request: Request, drafts: HeldDrafts, control: Control, uploads: UploadLimits, key: DraftKey
) -> Response:
    """Every button of the page comes here. What goes wrong is shown on the page, beside what was entered."""
    async with uploads.admitted(request) as form:
        earlier = drafts.get(key)
        draft, run_id = await run_in_threadpool(_take_in, earlier or Draft(), form, control)
    draft.outcome.lost = earlier is None and bool(form.text("had-tables"))
    drafts.put(key, draft)
    return redirect(request, f"new/{key}" if run_id is None else f"runs/{run_id}")


def _take_in(earlier: Draft, form: Form, control: RunControl) -> tuple[Draft, int | None]:
    example = samples.EXAMPLES.get(form.text("example"))
    draft, run_id = example.draft() if example else earlier.edited(form), None
    draft.outcome = Outcome()
    try:
        draft.add_files(form.files("files"))
        if form.text("pasted"):
            draft.add_cells(form.texts("pasted")[0])  # whole, as a chart begins with an empty cell
        values = values_of(draft.as_form(), RUN_FIELDS)
        with collected_remarks() as remarks:
            draft.outcome.warnings = remarks.warnings
            plant = plant_from(values)
        draft.outcome.preview = preview_of(plant, values, "; ".join(remarks.notes))
        if form.text("act") == "solve":
            click = key_of_click("new", form)
            values = aimed_at(draft.outcome.preview.goals.get(form.text("goal")), values) | {
                "time": form.text("time")
            }
            run_id = control.earlier_run(click) or control.begin(plan_from(values), click, Destination())
    except (InputError, QueueFull) as error:
        draft.outcome.mistake = mistake_in(draft, error)
    return draft, run_id
