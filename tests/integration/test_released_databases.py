"""Databases that a release wrote, as a SQLite file and as a PostgreSQL dump.

Beside each is what that release printed for `best`, `status` and `verify`. Each has a memetic run called
"unfinished", whose processes were killed in the middle of a job: `solve` on SQLite, a cluster on PostgreSQL.

Those of schema 2, from release 4cf7d9c, have finished runs of each kind, and a proof, a front, a timed run
and two runs of areas that were each stopped part of the way and queued again.
"""

import gzip
import json
from contextlib import closing

import pytest
from sqlalchemy import text

import swapyard
from swapyard.actions import running
from swapyard_db.connection.database import Database
from swapyard_db.queries.audit import audit
from swapyard_db.queries.run_queries import run_statuses
from swapyard_db.store.states import state_of
from swapyard_solver.assignment.memetic.population import Population
from tests.support.cluster import Cluster
from tests.support.data import ROOT

DATA = ROOT / "tests/data"
RELEASED = {"sqlite": "schema-{:04}.db.gz", "postgresql": "schema-{:04}-postgresql.sql.gz"}
# These follow the clock while a run is running.
FOLLOW_THE_CLOCK = {"seconds", "seconds_left", "starts_per_second", "jobs_running", "reason"}
A_YEAR_EARLIER = (
    "UPDATE runs SET started_at = started_at - 3e7, active_at = active_at - 3e7, dealt_at = dealt_at - 3e7",
    "UPDATE jobs SET lease_until = lease_until - 3e7, published_at = published_at - 3e7",
    "UPDATE services SET seen_at = seen_at - 3e7",
)


def content(kind, schema=1):
    return gzip.decompress((DATA / RELEASED[kind].format(schema)).read_bytes())


def printed(kind, schema=1):
    return json.loads((DATA / f"{RELEASED[kind].format(schema).partition('.')[0]}.json").read_text())


def restored(kind, schema, write, postgres):
    saved = content(kind, schema)
    return write("old.db", saved) if kind == "sqlite" else postgres.new_database(saved)


def population(db, run):
    with db.read() as connection:
        return Population.from_bytes(state_of(connection, run))


def assert_carried_on(db, client, then, earlier):
    now, later = client.wait(then["run"], timeout=120), population(db, then["run"])
    assert (then["state"], now.state) == ("running", "done"), now.reason
    assert then["starts_done"] < now.starts_done == then["starts_limit"] and now.cost <= then["cost"]
    # A run that began afresh would count its epochs from one again.
    assert later.epoch.number >= earlier.epoch.number > 1 and later.costs.min() <= earlier.costs.min()
    assert audit(db).problems == []


def left_for_a_year(db, kind):
    """The unfinished run as the release printed it, and its population."""
    with db.write() as connection:
        for statement in A_YEAR_EARLIER:
            connection.execute(text(statement))
    (run,) = [run for run in printed(kind)["status"] if run["instance"] == "unfinished"]
    return run, population(db, run["run"])


@pytest.mark.parametrize("kind", RELEASED)
@pytest.mark.parametrize("schema", [1, 2])
def test_it_opens_whole(kind, schema, write, postgres):
    url, expected = restored(kind, schema, write, postgres), printed(kind, schema)
    with swapyard.Client(url) as client, closing(Database(url)) as db:
        for found, written in ((client.all_best(), expected["best"]), (client.runs(), expected["status"])):
            for now, then in zip(found, written, strict=True):
                keys = then.keys() - FOLLOW_THE_CLOCK if then.get("state") == "running" else then.keys()
                assert {key: getattr(now, key) for key in keys} == {key: then[key] for key in keys}
        assert expected["verify"].items() <= vars(audit(db)).items()


@pytest.mark.parametrize("kind", RELEASED)
def test_each_kind_of_unfinished_run_is_finished(kind, write, postgres):
    unfinished = {run["instance"]: run for run in printed(kind, 2)["status"] if run["state"] != "done"}
    assert unfinished.keys() == {"proof", "front", "timed", "areas", "timed areas"}
    with closing(Database(restored(kind, 2, write, postgres))) as db:
        now = {}
        for name, then in unfinished.items():
            running.resume(db, then["run"], None, None, here=True)
            running.LocalSolver(db, workers=1).finish(then["run"])
            (now[name],) = run_statuses(db, [then["run"]])
            assert now[name].state == "done" and now[name].cost <= then["cost"], name
        assert now["proof"].optimal and not unfinished["proof"]["optimal"]
        assert now["areas"].starts_done == 2
        for old in unfinished["front"]["front"]:
            assert any(
                new["cost"] <= old["cost"] and new["moves"] <= old["moves"] for new in now["front"].front
            )
        assert audit(db).problems == []


def test_solve_finishes_and_extends_the_runs_in_a_file(write, shell):
    path = write("swapyard.db", content("sqlite"))
    with swapyard.Client(path) as client, closing(Database(path)) as db:
        unfinished, earlier = left_for_a_year(db, "sqlite")
        shell.run("resume", unfinished["run"])
        assert_carried_on(db, client, unfinished, earlier)
        for run in client.runs():
            (resumed,) = shell.json("resume", run.run, "--here", "--starts", 5)
            assert resumed["state"] == "done" and resumed["starts_done"] >= run.starts_done + 5
    shell.run("verify")


def test_a_cluster_finishes_the_runs_in_a_dump_by_itself(postgres, redis_server, tmp_path):
    with closing(Cluster(postgres, redis_server, tmp_path, dump=content("postgresql"))) as cluster:
        unfinished, earlier = left_for_a_year(cluster.db, "postgresql")
        cluster.scheduler()
        cluster.worker()
        assert_carried_on(cluster.db, cluster.client, unfinished, earlier)
        queued = cluster.client.wait(printed("postgresql")["status"][-1]["run"], timeout=120)
        assert (queued.instance, queued.state, queued.starts_done) == ("Klinik Süd", "done", 40)
