"""Reading a draft's tables. This is the slow part of a form, so it runs in one of the `Readers`."""

from dataclasses import dataclass, field

from swapyard_db.queue.runs import NewRun
from swapyard_solver.errors import InputError

from ..fields import RUN_FIELDS, plant_from, runs_from, values_of
from ..goals import aimed_at
from ..safety.uploads import Form
from .columns import TableHead, heads_of, with_choices
from .command import command_for
from .draft import Draft
from .layers import Layer, layers_of, with_ticks
from .mistakes import Mistake, mistake_in
from .preview import Preview, collected_remarks, preview_of
from .sketch import Sketch, add_drawn_floor, sketch_of


@dataclass
class Outcome:
    """The result of the last form. It has a preview and a mistake if only the run was refused."""

    heads: list[TableHead] = field(default_factory=list)
    layers: list[Layer] = field(default_factory=list)
    command: str = ""
    sketch: Sketch | None = None  # if there is one, the page is that for drawing the floor
    preview: Preview | None = None
    warnings: list[str] = field(default_factory=list)
    mistake: Mistake | None = None
    lost: bool = False  # the draft had been dropped to make room, or deleted with its plant


def read_draft(draft: Draft, form: Form) -> tuple[Draft, list[NewRun]]:
    """The draft with the form's new tables and its outcome, and the runs to queue if Solve was pressed."""
    draft.outcome = outcome = Outcome()
    if form.texts("column"):
        draft.settings["columns"] = with_choices(draft.settings.get("columns", ""), form)
    if form.texts("layer") or form.texts("layer-was"):
        draft.settings["layers"] = with_ticks(draft.settings.get("layers", ""), form)
    try:
        if form.text("drawn-floor"):
            add_drawn_floor(draft, form.text("drawn-floor"))
        draft.add_files(form.files("files"))
        if form.text("pasted"):
            draft.add_cells(form.texts("pasted")[0])  # not stripped, as a chart begins with an empty cell
        if form.text("act") == "draw":
            outcome.sketch = sketch_of(draft)
            return draft, []
        values = values_of(draft.as_form(), RUN_FIELDS)
        outcome.command = command_for(draft.as_form())
        with collected_remarks() as remarks:
            outcome.warnings = remarks.warnings
            plant = plant_from(values)
        outcome.preview = preview_of(plant, values, "; ".join(remarks.notes))
        if form.text("act") == "solve":
            values = aimed_at(outcome.preview.goals.get(form.text("goal")), values)
            return draft, runs_from(values | {"time": form.text("time")})
    except InputError as error:
        outcome.mistake = mistake_in(draft, error)
    outcome.heads, outcome.layers = heads_of(draft), layers_of(draft)
    return draft, []
