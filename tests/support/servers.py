"""The system's PostgreSQL, PgBouncer and Redis, each started afresh on a free loopback port."""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg
import redis

from .data import unavailable
from .processes import eventually

PASSWORD = "s3cret-Pw"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def system_program(name):
    # Debian keeps servers off a user's PATH.
    folders = ["/usr/sbin", *sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)]
    path = os.pathsep.join([os.environ.get("PATH", ""), *map(str, folders)])
    return shutil.which(name, path=path) or unavailable(f"{name} is not installed")


def _memory_disk():
    """A server's thousands of small files take seconds to delete from a real disk."""
    folder = Path("/dev/shm")
    return folder if os.access(folder, os.W_OK) and shutil.disk_usage(folder).free > 2**31 else None


class _SqlServer:
    """PostgreSQL and PgBouncer refuse to run as root, so root runs them as nobody."""

    def __init__(self, parent=None):
        self.port, self._process = free_port(), None
        self._user = "nobody" if os.geteuid() == 0 else None
        self._folder = Path(tempfile.mkdtemp(prefix="swapyard-server-", dir=parent))
        if self._user:
            shutil.chown(self._folder, self._user)

    @property
    def pid(self):
        return self._process.pid

    def _launch(self, *command):
        with (self._folder / "log").open("a") as log:
            return subprocess.Popen(
                command, cwd=self._folder, user=self._user, env={}, stdout=log, stderr=log
            )

    def _answers(self):
        assert self._process.poll() is None, (self._folder / "log").read_text()
        try:
            return self.query("SELECT 1")
        except psycopg.OperationalError:
            return False

    def url(self, database="postgres"):
        return f"postgresql://swapyard:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def query(self, sql, database="postgres"):
        with psycopg.connect(self.url(database), autocommit=True) as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None

    def crash(self):
        """Stop at once. PostgreSQL makes no checkpoint, so its next start has to recover."""
        if self._process is not None:
            self._process.send_signal(signal.SIGQUIT)
            self._process.wait()
            self._process = None

    def close(self):
        self.crash()
        shutil.rmtree(self._folder)


class Postgres(_SqlServer):
    """`addresses` is for a test's own network namespace; anywhere else, keep to loopback."""

    def __init__(self, durable=False, addresses="127.0.0.1"):
        self._bin = Path(system_program("initdb")).resolve().parent
        super().__init__(None if durable else _memory_disk())
        self._numbers = itertools.count()
        self._settings = {"listen_addresses": addresses, "unix_socket_directories": "", "port": self.port}
        # An abrupt stop of the server, as opposed to the machine, loses nothing either way.
        self._settings["fsync"] = "on" if durable else "off"
        (self._folder / "password").write_text(PASSWORD)
        options = "-D data -U swapyard --pwfile=password -E UTF8 --locale=C --no-sync"
        self.run("initdb", *options.split())
        (self._folder / "data/pg_hba.conf").write_text("host all all all scram-sha-256\n")
        self.start()

    def run(self, program, *arguments):
        status = self._launch(self._bin / program, *arguments).wait()
        assert status == 0, (self._folder / "log").read_text()

    def start(self):
        if self._process is None:
            settings = (f"--{name}={value}" for name, value in self._settings.items())
            self._process = self._launch(self._bin / "postgres", "-D", "data", *settings)
            eventually(self._answers, "PostgreSQL to start")

    def new_database(self, dump=None):
        """The URL of an empty database, or of one restored from the text of a `pg_dump`."""
        name = f"test{next(self._numbers)}"
        self.query(f"CREATE DATABASE {name}")
        if dump is not None:
            (self._folder / "dump.sql").write_bytes(dump)
            self.run("psql", "--quiet", "--set=ON_ERROR_STOP=1", "--file=dump.sql", self.url(name))
        return self.url(name)

    def drop_database(self, url):
        self.query(f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")

    def restart_as_standby(self):
        """It then answers queries but refuses writes, as during a failover."""
        self.crash()
        (self._folder / "data/standby.signal").touch()
        self.start()

    def promote(self):
        self.query("SELECT pg_promote()")


class PgBouncer(_SqlServer):
    """In transaction mode, and otherwise on its default settings."""

    def __init__(self, postgres):
        program = system_program("pgbouncer")
        super().__init__()
        (self._folder / "users").write_text(f'"swapyard" "{PASSWORD}"\n')
        (self._folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\n"
            "auth_file = users\npool_mode = transaction\n"
        )
        self._process = self._launch(program, "pgbouncer.ini")
        eventually(self._answers, "PgBouncer to start")


class RedisServer:
    """`addresses` is for a test's own network namespace; anywhere else, keep to loopback."""

    def __init__(self, addresses="127.0.0.1"):
        self.port, self._addresses = free_port(), addresses.split(",")
        self.url = f"redis://:{PASSWORD}@127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url, retry=None)
        self.start()

    @property
    def pid(self):
        return self._process.pid

    def _command(self):
        return [system_program("redis-server")]

    def start(self):
        options = ["--port", str(self.port), "--save", "", "--requirepass", PASSWORD]
        command = [*self._command(), *options, "--bind", *self._addresses]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        eventually(self._answers, "the broker to start")

    def _answers(self):
        try:
            return self.client.ping()
        except redis.ConnectionError:
            return False

    def signal(self, number):
        self._process.send_signal(number)

    def crash(self):
        self._process.kill()
        self._process.wait()

    def close(self):
        self.client.close()
        self.crash()


class TlsRedis(RedisServer):
    """Its self-signed certificate names only 127.0.0.1."""

    def __init__(self, folder):
        self._tls_port = free_port()
        self.certificate, self._key = folder / "certificate.pem", folder / "key.pem"
        request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test"
        names = ["-addext", "subjectAltName=IP:127.0.0.1"]
        files = ["-out", self.certificate, "-keyout", self._key]
        subprocess.run(
            [system_program("openssl"), *request.split(), *names, *files], check=True, capture_output=True
        )
        super().__init__()
        self.url = f"rediss://:{PASSWORD}@127.0.0.1:{self._tls_port}/0"

    def _command(self):
        files = ["--tls-cert-file", self.certificate, "--tls-key-file", self._key]
        return [*super()._command(), "--tls-port", str(self._tls_port), "--tls-auth-clients", "no", *files]
