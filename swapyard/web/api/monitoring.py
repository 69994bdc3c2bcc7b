"""The health check and Prometheus metrics."""

from typing import get_args

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse

from swapyard_db.queries.demand import slots_wanted
from swapyard_db.queries.run_queries import totals
from swapyard_db.store.services import live_services

from ..errors import described
from ..parameters import Db, State

health = APIRouter(responses=described(503))  # which needs no token
router = APIRouter(responses=described(503))


@health.get("/healthz")
def healthz(db: Db) -> dict[str, str]:
    """503 while the database is not answering."""
    live_services(db)
    return {"status": "ok"}


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(db: Db) -> PlainTextResponse:
    """Sums over the runs in the database, so deleting a run looks like a counter's reset."""
    counted, services = totals(db), live_services(db)
    workers = [service for service in services if service.role == "worker"]

    def by_state(table: str, states: tuple[str, ...]) -> dict[str, int]:
        return {f'{{state="{state}"}}': counted[table].get(state, 0) for state in states}

    families = {
        "starts_total": ("Starts finished.", {"": counted["starts"]}),
        "retries_total": ("Jobs queued again after a failure.", {"": counted["retries"]}),
        "jobs": ("Jobs by state.", by_state("jobs", ("queued", "running", "done"))),
        "runs": ("Runs by state.", by_state("runs", get_args(State))),
        "workers": ("Live workers.", {"": len(workers)}),
        "worker_slots": ("Slots of live workers.", {"": sum(worker.slots for worker in workers)}),
        "slots_wanted": ("Slots that the unfinished runs could keep busy.", {"": slots_wanted(db)}),
        "schedulers": ("Live schedulers.", {"": len(services) - len(workers)}),
    }
    lines = []
    for name, (meaning, samples) in families.items():
        kind = "counter" if name.endswith("_total") else "gauge"
        lines += [f"# HELP swapyard_{name} {meaning}", f"# TYPE swapyard_{name} {kind}"]
        lines += [f"swapyard_{name}{labels} {value}" for labels, value in samples.items()]
    return PlainTextResponse("\n".join(lines) + "\n", media_type="text/plain; version=0.0.4")
