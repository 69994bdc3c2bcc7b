"""Opening a database: from many threads, without the right to write, and when it is not ours."""

import gzip
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import create_engine, inspect, text

import swapyard
from swapyard_db.connection.database import Database, DatabaseError, DatabaseUnavailable
from swapyard_db.connection.urls import parse_url
from swapyard_db.schema.upgrade import SCHEMA_VERSION, Incompatible
from swapyard_db.store.services import live_services, worker_heartbeat
from tests.support.data import FLOWS, ROOT
from tests.support.processes import SWAPYARD
from tests.support.servers import PgBouncer

SIX_THREADS = """
import sys, threading, swapyard
from concurrent.futures import ThreadPoolExecutor

sys.setswitchinterval(1e-5)
together = threading.Barrier(6)

def solve(db):
    together.wait()
    return swapyard.solve(sys.argv[1], starts=50, seed=1, workers=1, db=db).cost

with ThreadPoolExecutor(6) as pool:
    for names in ([":memory:"] * 6, [f"{number}.db" for number in range(6)], ["shared.db"] * 6):
        print(*pool.map(solve, names))
"""


def test_six_threads_create_databases_at_once(shell):
    # In a process of its own, so that the first imports race too.
    assert shell.run("-c", SIX_THREADS, FLOWS, program=sys.executable).output.split() == ["179"] * 18


@pytest.mark.parametrize(
    ("table", "versions"),
    [
        ("alembic_version", ["ae1027a6acf"]),
        ("alembic_version", ["0001"]),
        ("alembic_version", [SCHEMA_VERSION]),
        ("alembic_version", []),
        ("jobs", []),
    ],
)
def test_another_programs_database_is_named_and_left_alone(db, db_url, table, versions):
    theirs = create_engine(parse_url(db_url))
    with theirs.begin() as connection:
        connection.execute(text(f"CREATE TABLE {table} (version_num text)"))
        for version in versions:
            connection.execute(text(f"INSERT INTO {table} VALUES ('{version}')"))
    content = Path(db_url).read_bytes() if db.is_sqlite else None
    with pytest.raises(Incompatible, match=f"another program's table called {table}"):
        live_services(db)
    assert inspect(theirs).get_table_names() == [table]
    assert content is None or Path(db_url).read_bytes() == content
    theirs.dispose()


def test_an_old_sqlite_is_named(monkeypatch):
    # Python is linked to one SQLite, so only the number can be old here.
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(DatabaseError, match=r"has SQLite 3\.34\.1, but Swapyard needs 3\.35"):
        swapyard.solve(FLOWS, starts=1)
    assert not Path("swapyard.db").exists()


def test_a_read_only_session_is_an_outage_that_a_new_connection_ends(postgres):
    url = postgres.new_database()
    alter = f"ALTER DATABASE {url.rpartition('/')[2]} SET default_transaction_read_only"
    with closing(Database(url)) as db:
        live_services(db)
    postgres.query(f"{alter} = on")
    with closing(Database(url, retries=True)) as db:
        assert live_services(db) == []
        with pytest.raises(DatabaseUnavailable, match="read-only"):
            worker_heartbeat(db, "worker", 1)
        postgres.query(f"{alter} = off")
        worker_heartbeat(db, "worker", 1)
        assert len(live_services(db)) == 1


def test_our_settings_hold_with_a_pooler_and_statements_are_prepared_only_without(postgres):
    def observed(url):
        with closing(Database(url)) as db, db.write() as connection:
            for _ in range(10):
                limit = connection.scalar(text("SHOW idle_in_transaction_session_timeout"))
            assert connection.scalar(text("SHOW jit")) == "off"
            return limit, connection.scalar(text("SELECT count(*) > 0 FROM pg_prepared_statements"))

    url = postgres.new_database()
    assert observed(url) == ("1min", True)
    with closing(PgBouncer(postgres)) as pooler:
        assert observed(pooler.url(url.rpartition("/")[2])) == ("1min", False)


@pytest.fixture
def read_only(shell, tmp_path):
    """Runs a command that sees the new folder `disk` as read-only."""
    (disk := tmp_path / "disk").mkdir()
    # Modes do not hold root back, so root gets a real read-only mount, which only the command sees.
    mounting = ["--mount", "sh", "-c", 'mount --bind -o ro disk disk && exec "$@"', "sh"]
    if os.geteuid() == 0 and subprocess.run(["unshare", *mounting, "true"], capture_output=True).returncode:
        pytest.skip("root may not mount here")

    def run(*arguments, how=shell.json, **options):
        arguments = (*arguments, "--db", "disk/my #1.db")
        if os.geteuid() == 0:
            return how(*mounting, SWAPYARD, *arguments, program="unshare", **options)
        disk.chmod(0o555)
        try:
            return how(*arguments, **options)
        finally:
            disk.chmod(0o755)

    return run


def test_a_file_on_a_read_only_mount_is_read_whole(read_only, shell):
    file = Path("disk/my #1.db")
    swapyard.solve(FLOWS, starts=50, seed=1, db=file)
    assert [best["cost"] for best in read_only("best")] == [179]
    assert "is read-only" in read_only("submit", FLOWS, how=shell.refusal, code=1)
    with swapyard.Client(file) as writer:  # while it is open, its run is only in the log
        writer.submit(FLOWS)
        assert [run["state"] for run in read_only("status")] == ["done", "queued"]
        shutil.copytree("disk", "copy", ignore=shutil.ignore_patterns("*-shm"))
    shutil.copytree("copy", "disk", dirs_exist_ok=True)
    assert sorted(path.name for path in file.parent.iterdir()) == ["my #1.db", "my #1.db-wal"]
    assert [run["state"] for run in read_only("status")] == ["done", "queued"]


def test_a_released_file_on_a_read_only_mount_is_read_without_being_upgraded(read_only, write):
    content = gzip.decompress((ROOT / "tests/data/schema-0001.db.gz").read_bytes())
    file = Path(write("disk/my #1.db", content))
    assert {best["instance"]: best["cost"] for best in read_only("best")}["flows"] == 179
    assert file.read_bytes() == content
