"""Trying changes to a layout, keeping the result, and searching on from it."""

import hashlib
from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from starlette.exceptions import HTTPException

from swapyard_solver.errors import InputError
from swapyard_solver.options import SearchOptions
from swapyard_solver.plant.names import tidy
from swapyard_solver.problem import Problem

from ...actions.layouts import keep_layout
from ...actions.planning import Plan, plan_run
from ...reading.plants import CheckedPlant
from ..fields import key_of_click
from ..goals import prover_of
from ..layout_views import LayoutFinder, LayoutView
from ..parameters import Control, Db, Finder, InstanceId, SmallForm
from ..rearranging import WhatIf
from ..rendering import page, redirect
from ..safety.uploads import Form
from ..solving.control import Destination, RunControl

router = APIRouter(include_in_schema=False)

_PROOF_SECONDS = 60  # its page then offers more
_LONGEST_TITLE = 60
_DRAG = r"^(-?[0-9]{1,6}(\.[0-9]{1,3})?(,|$)){4}$"


@router.get("/instances/{instance}/what-if")
def what_if_page(
    request: Request,
    finder: Finder,
    instance_id: InstanceId,
    show: str = "best",
    steps: str = "",
    act: Annotated[str, Query(pattern="^[a-z]{0,12}$")] = "",
    department: int = 0,
    site: int = 0,
    drag: Annotated[str | None, Query(pattern=_DRAG)] = None,
) -> Response:
    """The layout after `steps`, and after one more if `act` asks for it."""
    what_if, refusal = WhatIf(finder.find(instance_id, show), steps), None
    written = {"pin": f"pin{department}", "move": f"{department}to{site}"}.get(act, f"{department}{act}")
    if drag:
        written += what_if.written_drag([float(number) for number in drag.split(",")[:4]])
    try:
        if act:
            what_if.take(written)
    except InputError as error:
        refusal = str(error)
    before = WhatIf(what_if.start, ".".join(what_if.steps[:-1])).shown
    values = {"refusal": refusal, "faults": what_if.faults(), "before": before, "department": department}
    return page(request, "what_if.html", 200, what_if=what_if, seen=_digest(what_if), **values)


def _digest(what_if: WhatIf) -> str:
    return hashlib.sha256(repr(what_if.shown.layout).encode()).hexdigest()[:16]


def _unchanged_what_if(finder: LayoutFinder, instance_id: int, form: Form) -> WhatIf:
    """The form's layout. It is refused if the run has improved since the page was shown."""
    what_if = WhatIf(finder.find(instance_id, form.text("show")), form.text("steps"))
    if _digest(what_if) != form.text("seen"):
        raise HTTPException(409, "the run has found another layout meanwhile; go back, reload and look again")
    return what_if


@router.post("/instances/{instance}/keep")
def keep(request: Request, db: Db, finder: Finder, instance_id: InstanceId, form: SmallForm) -> Response:
    what_if = _unchanged_what_if(finder, instance_id, form)
    shown = what_if.shown
    today = shown.today.layout if shown.today else None
    title = tidy(form.text("title"))
    if len(title) > _LONGEST_TITLE:
        raise InputError(f"a layout's name may have at most {_LONGEST_TITLE} characters")
    stored, _ = keep_layout(db, shown.renamed(what_if.home()), shown.layout, today, title or None)
    return redirect(request, f"instances/{stored.instance_id}?show=layout-{stored.id}")


def _begin(request: Request, control: RunControl, form: Form, plan: Callable[[], Plan]) -> Response:
    click = key_of_click(request.url.path, form)
    run_id = control.earlier_run(click) or control.begin([plan().run], click, Destination())[0]
    return redirect(request, f"runs/{run_id}")


def _plan_from(shown: LayoutView, instance: Problem, options: SearchOptions) -> Plan:
    """A run that begins from the layout, and so cannot end with a worse one."""
    plant = CheckedPlant(shown.renamed(instance), shown.today.layout if shown.today else None)
    return plan_run(plant, options, begin_from=[shown.layout])


@router.post("/instances/{instance}/solve")
def solve(
    request: Request, finder: Finder, control: Control, instance_id: InstanceId, form: SmallForm
) -> Response:
    what_if, options = (
        _unchanged_what_if(finder, instance_id, form),
        SearchOptions.checked(time=form.text("time")),
    )
    return _begin(request, control, form, lambda: _plan_from(what_if.shown, what_if.with_pins(), options))


@router.post("/instances/{instance}/prove")
def prove(
    request: Request, finder: Finder, control: Control, instance_id: InstanceId, form: SmallForm
) -> Response:
    shown = finder.find(instance_id, form.text("show"))
    instance = shown.version.instance
    options = SearchOptions.checked(time=_PROOF_SECONDS, method=prover_of(instance))
    return _begin(request, control, form, lambda: _plan_from(shown, instance, options))
