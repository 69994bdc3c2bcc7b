"""Gives an engine that has no way out the images that the Dockerfile and Compose stand on."""

import json
import os
import subprocess
import sys
import tomllib

from tests.support.data import ROOT
from tests.support.servers import system_program

PYTHON, POSTGRES, REDIS = "python:3.11-slim", "postgres:16", "redis:7-alpine"

_DEBIAN_PACKAGES = "passwd,grep,python3,python3-pip,python3-venv,python-is-python3,postgresql,redis-server"
_START_POSTGRES = """[ -e $PGDATA/PG_VERSION ] || {
  echo "$POSTGRES_PASSWORD" > /tmp/password
  initdb -U $POSTGRES_USER --pwfile=/tmp/password -E UTF8 --auth-host=scram-sha-256
  echo "host all all all scram-sha-256" >> $PGDATA/pg_hba.conf
  echo "listen_addresses = '*'" >> $PGDATA/postgresql.conf
  echo "CREATE DATABASE $POSTGRES_USER" | postgres --single postgres
}
exec "$@"
"""
_STAND_INS = {
    PYTHON: "",
    REDIS: "",
    POSTGRES: f"""ENV PGDATA=/var/lib/postgresql/data PATH=/usr/lib/postgresql/15/bin:/usr/bin
RUN install -d -m 700 -o postgres $PGDATA /run/postgresql
USER postgres
STOPSIGNAL SIGINT
ENTRYPOINT {json.dumps(["sh", "-ec", _START_POSTGRES, "start"])}
CMD ["postgres"]""",
}


def provide_base_images(engine, store):
    """Official ones if the registry in REGISTRY answers, or else stand-ins from Debian. Returns which."""
    registry = os.environ.get("REGISTRY")
    official = bool(registry) and all(_copy_in(engine, registry, name) for name in _STAND_INS)
    if not official:
        _import_debian(engine, store / "debian.tar")
        for name, lines in _STAND_INS.items():
            _build(engine, name, f"FROM debian-stand-in\n{lines}", store / "empty")
    _add_wheels(engine, store / "wheels")
    return f"the images of {registry}" if official else "stand-ins made from Debian's packages"


def _copy_in(engine, registry, name):
    archive = engine.shell.folder / f"{name.partition(':')[0]}.tar"
    source, target = f"docker://{registry}/{name}", f"docker-archive:{archive}:{name}"
    if subprocess.run([system_program("skopeo"), "copy", "--quiet", source, target]).returncode:
        return False
    engine.docker("load", "--input", archive)
    return True


def _import_debian(engine, archive):
    if not archive.exists():
        unfinished = archive.with_name("unfinished.tar")
        options = ["--variant=essential", f"--include={_DEBIAN_PACKAGES}", "--dpkgopt=force-unsafe-io"]
        bootstrap = [system_program("mmdebstrap"), "--quiet", *options, "bookworm", unfinished]
        subprocess.run(["unshare", "--mount", *bootstrap], check=True, stdin=subprocess.DEVNULL)
        unfinished.rename(archive)
    if not engine.succeeds("image", "inspect", "debian-stand-in"):
        engine.docker("import", archive, "debian-stand-in")


def _add_wheels(engine, folder):
    """pip cannot reach an index from inside, so the Python image gets the wheels that the build asks for."""
    pins = (ROOT / "constraints.txt").read_text() + (ROOT / "pyproject.toml").read_text().partition("[tool")[
        0
    ]
    if not (stamp := folder.with_suffix(".txt")).exists() or stamp.read_text() != pins:
        declared = tomllib.loads((ROOT / "pyproject.toml").read_text())
        wanted = [*declared["project"]["dependencies"], *declared["build-system"]["requires"]]
        wanted.append("async-timeout")  # redis-py needs it before Python 3.11.3, and Debian has 3.11.2
        options = ["--quiet", "--python-version=3.11", "--only-binary=:all:", "-c", ROOT / "constraints.txt"]
        subprocess.run([sys.executable, "-m", "pip", "download", *options, "-d", folder, *wanted], check=True)
        stamp.write_text(pins)
    _build(
        engine,
        PYTHON,
        f"FROM {PYTHON}\nCOPY *.whl /wheels/\nENV PIP_NO_INDEX=1 PIP_FIND_LINKS=/wheels",
        folder,
    )


def _build(engine, name, dockerfile, context):
    context.mkdir(exist_ok=True)
    (context / "Dockerfile").write_text(dockerfile)
    engine.docker("build", "--tag", name, context)
