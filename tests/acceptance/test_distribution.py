"""The package as users install it, and the Compose file's services run from it as local processes."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import requires
from pathlib import Path

import httpx
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from swapyard_db.queries.demand import MOST_FOR_A_RUN
from swapyard_solver.vectors.numba_version import SUPPORTED
from tests.support.data import FLOWS, ROOT, unavailable
from tests.support.processes import eventually
from tests.support.servers import PASSWORD, free_port, system_program


@pytest.fixture(autouse=True)
def _only_what_is_installed(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)


def install(requirement, folder):
    """Into a new venv that borrows this one's dependencies, but not its editable Swapyard."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    subprocess.run(
        [folder / "bin/python", "-m", "pip", "install", *options, requirement],
        check=True,
        capture_output=True,
    )
    where = subprocess.check_output(
        [folder / "bin/python", "-c", "import swapyard_db; print(swapyard_db)"], text=True
    )
    assert str(packages) in where
    assert not {"db", "worker", "solver", "scheduler", "tests"} & {path.name for path in packages.iterdir()}
    return folder / "bin"


def test_an_install_from_git_solves_and_says_that_it_is_compiling(shell, tmp_path, write, monkeypatch):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        unavailable("this needs git and a git checkout")
    # In a container the checkout belongs to another user, which git refuses by default.
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / write("gitconfig", "[safe]\ndirectory = *\n")))
    programs = install(f"git+{ROOT.as_uri()}", tmp_path / "venv")
    process = shell.run("solve", FLOWS, program=programs / "swapyard")
    assert "cost 179" in process.output and process.log.count("compiling the search") == 1
    assert "compiling the search" not in shell.run("solve", FLOWS, program=programs / "swapyard").log
    examples = """from swapyard.web.drafts.samples import EXAMPLES
print(len([example.draft() for example in EXAMPLES.values()]))"""
    assert int(shell.run("-c", examples, program=programs / "python").output) > 0


def test_the_floors_suit_the_broker_and_allow_the_pinned_versions():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    allowed = {canonicalize_name(each.name): each.specifier for each in map(Requirement, declared)}
    pins = re.findall(r"^(\S+)==(\S+)$", (ROOT / "constraints.txt").read_text(), re.MULTILINE)
    pinned = {canonicalize_name(name): version for name, version in pins}
    assert [name for name in allowed if pinned[name] not in allowed[name]] == []
    # pip does not hold redis to kombu's range, as that belongs to an extra which we do not ask for.
    (kombus,) = [each.specifier for each in map(Requirement, requires("kombu")) if each.name == "redis"]
    (floor,) = [bound.version for bound in allowed["redis"] if bound.operator == ">="]
    assert floor in kombus and "5.6.3" not in allowed["celery"]


def test_pip_installs_only_the_numba_that_the_kernels_accept():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (allowed,) = [each.specifier for each in map(Requirement, declared) if each.name == "numba"]
    assert list(allowed.filter(f"0.{minor}" for minor in range(50, 100))) == [SUPPORTED]


def compose_config(shell, *files, code=0, **environment):
    Path(".env").touch()  # in place of any that the checkout has
    chosen = [part for file in ("docker-compose.yml", *files) for part in ("-f", ROOT / file)]
    process = shell.run(
        "--env-file",
        ".env",
        *chosen,
        "config",
        program=system_program("docker-compose"),
        environment=environment,
        code=code,
    )
    return process.log if code else yaml.safe_load(process.output)["services"]


def command_of(service):
    return [part.replace("$$", "$") for part in service["command"]]


def test_compose_publishes_nothing_but_the_dashboard_without_passwords(shell):
    services = compose_config(shell)
    assert [name for name, service in services.items() if "ports" in service] == ["dashboard"]
    assert "127.0.0.1" in str(services["dashboard"]["ports"])
    assert all(
        "healthcheck" in service and service["restart"] == "unless-stopped" for service in services.values()
    )
    settings = {"SWAPYARD_ADDRESS": "127.0.0.1", "POSTGRES_PASSWORD": "a", "REDIS_PASSWORD": "b"}
    assert "ports" in compose_config(shell, "docker-compose.hosts.yml", **settings)["redis"]
    for missing in settings:
        assert (
            missing.lower()[-7:]
            in compose_config(shell, "docker-compose.hosts.yml", code=1, **settings | {missing: ""}).lower()
        )


def swapyards_own(services):
    return [name for name, service in services.items() if service["image"] == "swapyard:local"]


def test_compose_builds_one_image_and_never_pulls_it(shell):
    services = compose_config(shell)
    (builder,) = [name for name, service in services.items() if "build" in service]
    assert builder in swapyards_own(services)
    assert [services[name]["pull_policy"] for name in swapyards_own(services)] == ["never"] * 3


def test_the_manuals_compose_commands_keep_the_servers_as_they_are(shell):
    """Without a Docker engine, this holds what the commands would be given."""
    manual = (ROOT / "docs/deploying.md").read_text()
    one_offs = re.findall(r"^docker compose run .*", manual, re.MULTILINE)
    assert one_offs and all("--no-deps" in command for command in one_offs)
    for file in ROOT.glob("docker-compose*.yml"):
        shutil.copy(file, file.name)
    for line in re.findall(r"^.*> \.env$", manual, re.MULTILINE):
        shell.run("-c", line, program="sh")
    services = yaml.safe_load(shell.run("config", program=system_program("docker-compose")).output)[
        "services"
    ]
    assert "10.0.0.5" in str(services["postgres"]["ports"]) and "10.0.0.5" in str(services["redis"]["ports"])
    assert services["worker"]["deploy"]["replicas"] == 2


@pytest.mark.parametrize("settings", [{}, {"SWAPYARD_TOKEN": ""}, {"SWAPYARD_TOKEN": "t0ken"}])
def test_compose_enables_writing_only_with_a_token(shell, write, settings):
    dashboard = compose_config(shell, **settings)["dashboard"]
    Path(write("swapyard", '#!/bin/sh\necho "$@"')).chmod(0o755)
    program, *arguments = command_of(dashboard)
    environment = {**dashboard["environment"], "PATH": str(shell.folder)}
    given = shell.run(*arguments, program=program, environment=environment).output.split()
    assert given[0] == "serve" and ("--write" in given) == bool(settings.get("SWAPYARD_TOKEN"))
    assert environment["SWAPYARD_TOKEN"] == settings.get("SWAPYARD_TOKEN", "")


@pytest.fixture
def from_wheel(tmp_path):
    """Built from just what the Dockerfile's build can see."""
    (context := tmp_path / "context").mkdir()
    for name in re.findall(r"^!(.*?)/?$", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, context / name)
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel"],
        cwd=context,
        check=True,
        capture_output=True,
    )
    return install(next(context.glob("dist/*.whl")), tmp_path / "venv")


def test_the_compose_services_run_from_the_wheel(cluster, from_wheel):
    services = compose_config(cluster, POSTGRES_PASSWORD=PASSWORD, REDIS_PASSWORD=PASSWORD)
    addresses = {
        "postgres:5432/swapyard": cluster.url.partition("@")[2],
        "redis:6379": f"127.0.0.1:{cluster.redis.port}",
        "0.0.0.0": "127.0.0.1",
        "8000": str(free_port()),
    }
    cluster.environment = {"HOME": str(cluster.folder), "PATH": str(from_wheel)}

    def here(text):
        return re.sub("|".join(map(re.escape, addresses)), lambda found: addresses[found[0]], text)

    def start(service, command):
        environment = {name: here(str(value)) for name, value in services[service]["environment"].items()}
        return cluster.start(
            *map(here, command[1:]), program=Path(from_wheel, command[0]), environment=environment
        )

    def healthy(service):
        kind, *command = services[service]["healthcheck"]["test"]
        assert kind == "CMD"
        return start(service, command).wait(60) == 0

    ours = swapyards_own(services)
    assert sorted(ours) == ["dashboard", "scheduler", "worker"] and not any(map(healthy, ours))
    running = [start(name, command_of(services[name])) for name in ours]
    eventually(lambda: all(map(healthy, ours)), "the services to be healthy")
    for command in ("solve", "submit --wait"):
        process = start("scheduler", ["swapyard", *command.split(), str(FLOWS), "--json"])
        assert process.wait(120) == 0 and json.loads(process.output)[0]["cost"] == 179
    page = start(
        "dashboard",
        [part.replace("healthz", "instances/1") for part in services["dashboard"]["healthcheck"]["test"][1:]],
    )
    assert page.wait(60) == 0
    start("scheduler", ["swapyard", "submit", str(FLOWS), "--time", "1h"]).wait(120)
    metrics = httpx.get(here("http://127.0.0.1:8000/metrics"), trust_env=False, timeout=60).text
    assert f"\nswapyard_slots_wanted {MOST_FOR_A_RUN}\n" in metrics
    for process in running:
        process.terminate()
    assert {process.wait(60) for process in running} <= {0, -15}
    assert not healthy("worker") and not healthy("scheduler")
