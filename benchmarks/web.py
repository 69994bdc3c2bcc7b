"""Pages and API calls over 1,000,000 stored layouts, half of them in one run."""

from argparse import Namespace
from contextlib import closing
from pathlib import Path
from statistics import median

import httpx
from sqlalchemy import text

import swapyard
from swapyard_db.database import Database
from tests.support.dashboard import serve
from tests.support.data import plant
from tests.support.processes import Shell
from tests.support.servers import Postgres

from .common import say, timed

_INSTANCES = 200
_PATHS = (
    *("/", "/?sort=gap&order=desc&offset=150", "/?search=p1", "/instances/1", "/runs", "/workers"),
    *("/healthz", "/metrics", "/api/v1/instances", "/api/v1/instances/p0", "/api/v1/instances/1/best"),
    *("/api/v1/instances/1/history", "/api/v1/instances/1/history?run=1", "/api/v1/runs", "/api/v1/workers"),
    *(f"/api/v1/instances/1/history?run=1&offset={offset}" for offset in (250_000, 499_000)),
)
# Each run's first layout is stored again under further starts.
_COPIES = """
    INSERT INTO layouts
        (instance_id, run_id, start, step, method, score, cost, record, seconds, found_at, sites)
    WITH RECURSIVE counted(k) AS (SELECT 1000 UNION ALL SELECT k + 1 FROM counted WHERE k < 1000 + :copies)
    SELECT instance_id, run_id, k, step, method, score, cost, false, seconds, found_at, sites
    FROM counted, (SELECT * FROM layouts WHERE start = 0 AND run_id BETWEEN :first AND :last) AS firsts
"""


_RECOUNT = "UPDATE runs SET layouts_stored = (SELECT count(*) FROM layouts WHERE run_id = runs.id)"


def run(options: Namespace, folder: Path) -> None:
    with closing(Postgres()) as postgres, closing(Shell(folder)) as shell:
        for kind, url in (("SQLite", str(folder / "web.db")), ("PostgreSQL", postgres.new_database())):
            for seed in range(_INSTANCES):
                swapyard.solve(plant(5, 6, seed, f"p{seed}"), starts=200, workers=1, db=url)
            with closing(Database(url)) as db, db.write() as connection:
                connection.execute(text(_COPIES), {"copies": 500_000, "first": 1, "last": 1})
                connection.execute(
                    text(_COPIES), {"copies": 500_000 // (_INSTANCES - 1), "first": 2, "last": _INSTANCES}
                )
                connection.execute(text(_RECOUNT))
                stored = connection.scalar(text("SELECT count(*) FROM layouts"))
            if kind == "PostgreSQL":  # as autovacuum would within a minute
                postgres.query("VACUUM ANALYZE", url.rpartition("/")[2])
            with httpx.Client(base_url=serve(shell, "--db", url), trust_env=False) as web:
                times = {
                    path: 1000
                    * median(timed(lambda path=path: web.get(path).raise_for_status()) for _ in range(7))
                    for path in _PATHS
                }
            slowest = ", ".join(f"{path} {times[path]:.0f} ms" for path in sorted(times, key=times.get)[-3:])
            say(
                f"{kind}, {stored:,} layouts",
                f"median {median(times.values()):.0f} ms; slowest {slowest}",
                "100 ms",
            )
