"""A run's page, which keeps itself fresh, and the buttons that stop it and carry it on."""

from fastapi import APIRouter, Request, Response

from swapyard_db.queries import layout_queries
from swapyard_db.queries.records import BestLayout, RunStatus
from swapyard_db.queries.run_progress import run_progress
from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.queue.lifecycle import ACTIVE_STATES
from swapyard_db.store.services import live_services

from ...actions.waiting import absences
from ...writing.scene.charts import progress_chart
from ..fields import key_of_click
from ..parameters import Control, Db, Finder, SmallForm
from ..rendering import page, redirect
from ..solving.local_queue import LocalQueue
from .figures import front_of, standing_of

router = APIRouter(include_in_schema=False)
steering = APIRouter(include_in_schema=False)


@router.get("/runs/{run_id}")
def run_page(
    request: Request, db: Db, finder: Finder, control: Control, run_id: int, point: int | None = None
) -> Response:
    (run,) = run_statuses(db, [run_id])
    # An active local run has a `reason` only when the process that was solving it has stopped reporting.
    abandoned = (
        run.local and bool(run.reason) and not run.jobs_running and run_id not in control.local_queue.runs()
    )
    going = run.state in ACTIVE_STATES and not abandoned
    activity = _activity(run, control.local_queue) if going else _ending(run)
    values = {
        "run": run,
        "going": going,
        "activity": activity,
        "every": _refresh_milliseconds(run, going, activity),
        "troubles": absences(live_services(db)) if going and not run.local else [],
        "shown": None,
        "better": None,
    }
    if run.cost is not None:
        # A front can shrink while it improves.
        point = min(point, len(run.front)) if point and run.front else None
        shown, (best,) = finder.of_run(run, point), layout_queries.best_layouts(db, [run.instance_id])
        values |= {
            "shown": shown,
            "point": point or 1,
            "standing": standing_of(shown, best),
            "front": front_of(db, shown.version.instance, run),
            "progress": progress_chart(run_progress(db, run.instance_id, run_id), best.objective),
            "better": best if _is_beaten(run, best) else None,
        }
    return page(request, "run.html", 200, **values)


def _is_beaten(run: RunStatus, best: BestLayout) -> bool:
    """Whether the plant has a better layout than this run's. A trade-off is not after the best."""
    if run.front or best.run == run.run:
        return False
    lower, higher = (best.cost, run.cost) if best.objective == "cost" else (run.closeness, best.closeness)
    return lower is not None and higher is not None and lower < higher


def _refresh_milliseconds(run: RunStatus, going: bool, activity: str) -> int:
    if not going and not run.jobs_running:
        return 3000
    is_about_to_show = run.cost is None and not activity.startswith("Waiting behind")
    return 150 if is_about_to_show else 500


def _activity(run: RunStatus, queue: LocalQueue) -> str:
    queued = queue.runs()
    if run.run in queued and queued[0] != run.run:
        return f"Waiting behind run {queued[queued.index(run.run) - 1]}"
    if not run.local:
        return "Searching on the cluster" if run.state == "running" else "Waiting for the cluster"
    return "Searching" if run.state == "running" else "Getting ready"


def _ending(run: RunStatus) -> str:
    if run.state in ACTIVE_STATES:
        return "Interrupted"
    return {"done": "Proven" if run.optimal else "Done", "cancelled": "Stopped", "failed": "Failed"}[
        run.state
    ]


@steering.post("/runs/{run_id}/cancel")
def cancel(request: Request, control: Control, run_id: int) -> Response:
    control.cancel(run_id, wait=False)
    return redirect(request, f"runs/{run_id}")


@steering.post("/runs/{run_id}/resume")
def resume(request: Request, control: Control, form: SmallForm, run_id: int) -> Response:
    control.resume(run_id, key_of_click(f"runs/{run_id}/resume", form), time=form.text("time") or None)
    return redirect(request, f"runs/{run_id}")
