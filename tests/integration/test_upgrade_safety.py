"""Upgrading a database that others are using."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from types import SimpleNamespace

import psycopg
import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import column, create_engine, inspect, select, table, update

from swapyard_db.connection.database import Database, DatabaseUnavailable
from swapyard_db.connection.urls import parse_url
from swapyard_db.schema import other_users, upgrade
from swapyard_db.schema.dialects import NOW
from swapyard_db.schema.upgrade import SCHEMA_VERSION, VERSION, Incompatible

on_postgres = pytest.mark.parametrize("db_url", ["postgresql"], indirect=True)
SERVICES = table("services", *map(column, ["name", "role", "slots", "seen_at"]))


@pytest.fixture
def old(db_url, monkeypatch):
    """An engine on a database of the last release's schema."""
    monkeypatch.setattr(other_users, "_SILENCE_SECONDS", 600)  # so that a slow test's services stay alive
    engine = create_engine(parse_url(db_url))
    with engine.begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(upgrade.MIGRATIONS))
        command.upgrade(config, "0002")
    yield engine
    engine.dispose()


def version(engine):
    with engine.connect() as connection:
        return connection.scalar(select(VERSION))


def open_it(url):
    with closing(Database(url)) as db, db.read():
        pass


def heartbeat(engine, role, name, seconds_ago=0):
    with engine.begin() as connection:
        connection.execute(SERVICES.insert().values(name=name, role=role, slots=1, seen_at=NOW - seconds_ago))


@contextmanager
def upgrading(url, monkeypatch):
    """An upgrade in another thread, which has by now found a table locked. It must succeed in the end."""
    held_up = threading.Event()
    monkeypatch.setattr(upgrade, "_PATIENCE_SECONDS", 100)
    monkeypatch.setattr(
        upgrade, "time", SimpleNamespace(monotonic=time.monotonic, sleep=lambda _: held_up.set())
    )
    with ThreadPoolExecutor() as pool:
        outcome = pool.submit(open_it, url)
        assert held_up.wait(100)
        yield outcome


def test_live_services_of_an_older_release_are_named_and_dead_ones_ignored(old, db_url):
    heartbeat(old, "worker", "dead:1", seconds_ago=601)
    heartbeat(old, "worker", "restored:2", seconds_ago=-3600)
    heartbeat(old, "scheduler", "hall:3")
    for number in range(11):
        heartbeat(old, "worker", f"node{number:02}:4")
    with pytest.raises(
        Incompatible, match=r"using it: scheduler hall:3, worker node00:4, .* and 2 more; stop"
    ):
        open_it(db_url)
    assert version(old) == "0002"
    with old.begin() as connection:
        connection.execute(SERVICES.delete().where(SERVICES.c.name.not_in(["dead:1", "restored:2"])))
    open_it(db_url)
    assert version(old) == SCHEMA_VERSION


def test_an_older_solve_is_waited_for_only_if_it_renews_its_lease(old, db_url, monkeypatch):
    names = ["run_id", "first_start", "starts", "seconds", "state", "attempt", "failures", "lease_until"]
    jobs = table("jobs", *map(column, names))
    with old.begin() as connection:
        if old.name == "postgresql":  # so that the job needs no run
            connection.exec_driver_sql("SET LOCAL session_replication_role = replica")
        connection.execute(jobs.insert().values((7, 0, 1, 1, "running", 1, 0, NOW + 600)))

    def renew(_):
        with old.begin() as connection:
            connection.execute(update(jobs).values(lease_until=jobs.c.lease_until + 1))

    monkeypatch.setattr(other_users, "time", SimpleNamespace(sleep=renew))
    with pytest.raises(Incompatible, match="using it: the search of run 7;"):
        open_it(db_url)
    monkeypatch.setattr(other_users, "time", SimpleNamespace(sleep=lambda _: None))
    open_it(db_url)
    assert version(old) == SCHEMA_VERSION


@on_postgres
def test_behind_a_backup_it_gives_up_and_names_it(old, db_url, monkeypatch):
    monkeypatch.setattr(upgrade, "_PATIENCE_SECONDS", 0.1)
    with psycopg.connect(db_url, application_name="pg_dump") as backup:
        backup.execute("LOCK TABLE runs, services IN ACCESS SHARE MODE")
        holder = rf"locked by pg_dump \(server process {backup.info.backend_pid}\); nothing was changed"
        with pytest.raises(DatabaseUnavailable, match=holder):
            open_it(db_url)
    assert version(old) == "0002"


@on_postgres
@pytest.mark.parametrize(
    "order", [("instances", "services", "runs"), ("services", "runs", "instances"), ("runs", "layout_sites")]
)
def test_it_neither_blocks_nor_deadlocks_a_client_that_locks_in_any_order(old, db_url, monkeypatch, order):
    with psycopg.connect(db_url) as writer:
        writer.execute("SET statement_timeout = '60s'")
        writer.execute(f"LOCK TABLE {order[0]} IN ROW EXCLUSIVE MODE")
        with upgrading(db_url, monkeypatch) as outcome:
            with psycopg.connect(db_url, options="-c statement_timeout=60s") as reader:
                reader.execute(f"SELECT count(*) FROM {order[0]}")
            for name in order[1:]:
                writer.execute(f"LOCK TABLE {name} IN ROW EXCLUSIVE MODE")
            assert version(old) == "0002"
            writer.commit()
            outcome.result()
    assert version(old) == SCHEMA_VERSION


@on_postgres
def test_a_service_that_starts_while_it_waits_is_noticed(old, db_url, monkeypatch):
    with psycopg.connect(db_url) as reader:
        reader.execute("SELECT count(*) FROM runs")
        with upgrading(db_url, monkeypatch) as outcome:
            heartbeat(old, "worker", "late:1")
            reader.commit()
            with pytest.raises(Incompatible, match="worker late:1"):
                outcome.result()


def test_every_view_is_among_those_that_are_locked(db):
    with db.read() as connection:
        assert set(inspect(connection).get_view_names()) == upgrade.VIEWS
