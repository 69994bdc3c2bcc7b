import os
import signal
from contextlib import closing

import pytest

from swapyard_db.connection.database import Database
from tests.support.cluster import Cluster
from tests.support.processes import Shell
from tests.support.servers import Postgres, RedisServer

# A shell's background jobs ignore these signals, and pass that on. Tests send them to servers and commands.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGQUIT, signal.SIG_DFL)


@pytest.fixture(autouse=True)
def _away_from_the_users_settings(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("SWAPYARD_") and name != "SWAPYARD_DATA"]:
        monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def postgres():
    with closing(Postgres()) as server:
        yield server


@pytest.fixture
def redis_server():
    with closing(RedisServer()) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def db_url(request, tmp_path):
    if request.param == "sqlite":
        yield str(tmp_path / "test.db")
    else:
        server = request.getfixturevalue("postgres")
        url = server.new_database()
        yield url
        server.start()  # in case the test has crashed it
        server.drop_database(url)


@pytest.fixture
def db(db_url):
    with closing(Database(db_url)) as database:
        yield database


@pytest.fixture
def shell(tmp_path):
    with closing(Shell(tmp_path)) as opened:
        yield opened


@pytest.fixture
def cluster(postgres, redis_server, tmp_path):
    with closing(Cluster(postgres, redis_server, tmp_path)) as opened:
        yield opened
    postgres.start()
    postgres.drop_database(opened.url)


@pytest.fixture
def write(tmp_path):
    def write_file(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return name

    return write_file
