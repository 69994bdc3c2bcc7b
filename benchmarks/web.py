"""Queries, pages and API calls over 1,000,000 stored layouts of 1,000 instances, half of them in one run."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from statistics import median

import httpx
from sqlalchemy import text

import swapyard
from swapyard_db.connection.database import Database
from tests.support.dashboard import serve
from tests.support.data import plant
from tests.support.processes import Shell
from tests.support.servers import Postgres

from .common import say, timed

_INSTANCES = 1000
_PATHS = (
    *("/", "/?sort=gap&order=desc&offset=950", "/?search=p1", "/instances/1", "/runs", "/workers"),
    *("/healthz", "/metrics", "/api/v1/instances", "/api/v1/instances/p0", "/api/v1/instances/1/best"),
    *("/api/v1/instances/1/history", "/api/v1/instances/1/history?run=1", "/api/v1/runs", "/api/v1/workers"),
    *(f"/api/v1/instances/1/history?run=1&offset={offset}" for offset in (250_000, 499_000)),
)
# Each run's first layout is stored again under further starts.
_COPIES = """
    INSERT INTO layouts
        (instance_id, run_id, start, step, method, score, cost, record, seconds, found_at, sites)
    WITH RECURSIVE counted(k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM counted WHERE k < :copies)
    SELECT instance_id, run_id, :after + k, step, method, score, cost, false, seconds, found_at, sites
    FROM counted, (SELECT * FROM layouts WHERE start = 0 AND run_id BETWEEN :first AND :last) AS firsts
"""
_RECOUNT = "UPDATE runs SET layouts_stored = (SELECT count(*) FROM layouts WHERE run_id = runs.id)"


def _milliseconds(action: Callable[[], object]) -> float:
    return 1000 * median(timed(action) for _ in range(15))


def _add_layouts(url: str, count: int) -> int:
    with closing(Database(url)) as db:
        with db.write() as connection:
            for first, last in ((1, 1), (2, _INSTANCES)):
                copies = count // 2 // (last - first + 1)
                connection.execute(
                    text(_COPIES), {"copies": copies, "after": count, "first": first, "last": last}
                )
            connection.execute(text(_RECOUNT))
        with db.statements() as connection:
            if not db.is_sqlite:  # as autovacuum would within a minute
                connection.execute(text("VACUUM ANALYZE"))
            return connection.scalar(text("SELECT count(*) FROM layouts"))


def _queries(url: str) -> str:
    with swapyard.Client(url) as client:
        queries = {
            "best of one": lambda: client.best("p0"),
            "best of all": client.all_best,
            "status of one": lambda: client.status(1),
            "status of all": client.runs,
        }
        return ", ".join(f"{name} {_milliseconds(query):.1f} ms" for name, query in queries.items())


def _pages(address: str) -> str:
    with httpx.Client(base_url=address, trust_env=False) as web:
        times = {path: _milliseconds(lambda path=path: web.get(path).raise_for_status()) for path in _PATHS}
    slowest = ", ".join(f"{path} {times[path]:.0f} ms" for path in sorted(times, key=times.get)[-3:])
    return f"median {median(times.values()):.0f} ms; slowest {slowest}"


def run(options: Namespace, folder: Path) -> None:
    with closing(Postgres()) as postgres, closing(Shell(folder)) as shell:
        for kind, url in (("SQLite", str(folder / "web.db")), ("PostgreSQL", postgres.new_database())):
            for seed in range(_INSTANCES):
                swapyard.solve(plant(5, 6, seed, f"p{seed}"), starts=20, workers=1, db=url)
            for more in (100_000, 900_000):
                stored = _add_layouts(url, more)
                say(f"{kind}, {stored:,} layouts", _queries(url), "50 ms")
            say(f"{kind}, pages and API", _pages(serve(shell, "--db", url)), "100 ms")
