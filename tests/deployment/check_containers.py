"""`make test-containers`: the image and the manual's Compose lines, on an engine of our own.

The tests are the steps of one deployment, so they run in order and stop at the first failure.
"""

import json
import re
import shutil
import signal
import socket
from collections import Counter
from contextlib import closing
from datetime import datetime
from functools import partial

import pytest
import yaml
from llvmlite.binding import get_process_triple

import swapyard
from swapyard_solver.vectors.processors import families
from tests.support.data import EXAMPLES, ROOT
from tests.support.processes import SWAPYARD, eventually

from .base_images import PYTHON, provide_base_images
from .engine import Engine
from .manual import block_with
from .namespaces import Namespace

pytestmark = pytest.mark.timeout(3600)

IMAGE = "swapyard:local"
ONE_OFF = 'docker compose run --rm --no-deps -T -v "$PWD:/data:ro" scheduler'
SHOP = "examples/machine-shop.xlsx --sites examples/machine-shop-floor.csv"
FURNITURE = "examples/furniture.xlsx --sites examples/furniture-floor.csv --cell 5"
MACHINES = "examples/job-shop-routings.csv --machines examples/job-shop-machines.csv --clearance 0.8"
EQUIPPED = f"{MACHINES} --floor 40x30 --equipment examples/job-shop-equipment.csv"
# Between them, these use the methods of every kind, and the libraries that draw.
SEARCHES = (
    *(f"examples/clinic.csv --method {method} --starts 4" for method in ("costmin", "craft", "tabu")),
    *(f"examples/clinic.csv --method {method} --time 0.3s" for method in ("memetic", "sparse", "exact")),
    f"{SHOP} --layout examples/machine-shop-today.csv --trade-off moves --time 0.3s",
    f"{SHOP} --time 0.3s --plot /tmp/shop.png",
    f"{FURNITURE} --starts 2",
    f"{FURNITURE} --time 1s",
    f"{FURNITURE} --layout examples/furniture-today.csv --max-moves 2 --starts 1",
    *(
        f"{plant} {limit}"
        for plant in (MACHINES, f"{MACHINES} --aisle-width 2", f"{MACHINES} --rows 2", EQUIPPED)
        for limit in ("--starts 1", "--time 1s")
    ),
)


@pytest.fixture(scope="module")
def engine(request, tmp_path_factory):
    """In a folder with what a checkout gives Compose."""
    store, folder = request.config.cache.mkdir("containers"), tmp_path_factory.mktemp("containers")
    folder.chmod(0o755)  # the containers' user reads inputs from here
    copied = re.findall(r"^!(.*?)/?$", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    for name in (*copied, ".dockerignore", "Dockerfile", "docker-compose.yml", "docker-compose.hosts.yml"):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    with closing(Engine(store / "engine", folder)) as engine:
        print("The base images are", provide_base_images(engine, store))
        yield engine


def compose(engine, arguments):
    return engine.host.sh(f"docker compose {arguments}")


def one_off(engine, arguments):
    return json.loads(engine.host.sh(f"{ONE_OFF} swapyard {arguments} --json"))


def healthy(engine):
    containers = map(json.loads, compose(engine, "ps --format json").splitlines())
    return sorted(each["Service"] for each in containers if each["Health"] == "healthy")


def sql(engine, query):
    return compose(engine, f'exec -T postgres psql -U swapyard -Atc "{query}"')


def settings(engine):
    """What the manual has a worker export, with the address at which containers find each server."""
    return json.loads(compose(engine, "config --format json"))["services"]["worker"]["environment"]


def run_worker(engine, *options):
    """A new container on Compose's network."""
    network = engine.docker("network", "ls", "--quiet", "--filter=type=custom")
    variables = [f"--env={name}={value}" for name, value in settings(engine).items()]
    return engine.docker("run", "--detach", f"--network={network}", *variables, *options)


ALL_SERVICES = ["dashboard", "postgres", "redis", "scheduler", "worker", "worker"]


def test_the_manuals_first_lines_build_one_image_and_finish_a_run(engine):
    printed = engine.host.sh(block_with("up -d --build"))
    assert printed.count("Successfully tagged") <= 1 and healthy(engine) == ALL_SERVICES
    assert [run["state"] for run in one_off(engine, "status")] == ["done"]
    ours, base = (int(engine.docker("inspect", "--format={{.Size}}", image)) for image in (IMAGE, PYTHON))
    print(f"Swapyard adds {(ours - base) / 1e6:.0f} MB to the Python image")


def test_the_readmes_lines_give_the_layout_that_solve_does(engine):
    lines = block_with("swapyard scheduler &", "README.md").splitlines()
    submit, best = (line for line in lines if "&" not in line)  # the other two are services here
    engine.host.sh(f"{ONE_OFF} {submit}")
    assert "clinic" in engine.host.sh(f"{ONE_OFF} {best}")
    run = max(one_off(engine, "status"), key=lambda run: run["run"])
    alone = swapyard.solve(
        EXAMPLES / "clinic.csv", starts=run["starts_done"], seed=run["seed"], db=":memory:"
    )
    assert (run["state"], run["cost"], run["permutation"]) == ("done", alone.cost, list(alone.permutation))


def test_the_token_guards_the_dashboard_and_both_workers_stay(engine):
    status = "curl -so /dev/null -w '%{http_code}' http://127.0.0.1:8000"
    assert engine.host.sh(f"{status}/") == "200"
    engine.host.sh(block_with("SWAPYARD_TOKEN=$("))
    assert engine.host.sh(f"{status}/") == "401" and healthy(engine) == ALL_SERVICES
    curl = (
        '. ./.env; curl -sS --fail-with-body -H "Authorization: Bearer $SWAPYARD_TOKEN" http://127.0.0.1:8000'
    )
    run = json.loads(engine.host.sh(f"{curl}/api/v1/runs -F flows=@examples/clinic.csv -F time=2s"))["run"]
    eventually(lambda: json.loads(engine.host.sh(f"{curl}/api/v1/runs/{run}"))["state"] == "done", "the run")
    assert "\nswapyard_slots_wanted 0\n" in engine.host.sh(f"{curl}/metrics")


def test_a_run_survives_a_restart_of_everything_and_a_restore(engine):
    (run,) = one_off(engine, f"submit {SHOP} --starts 1000000000")
    progress = f"SELECT starts_done FROM runs WHERE id = {run['run']}"

    def assert_it_goes_on():
        before = int(sql(engine, progress))
        eventually(lambda: int(sql(engine, progress)) > before, "progress")

    assert_it_goes_on()
    engine.host.sh(block_with("pg_dump"))
    compose(engine, "restart")
    compose(engine, "up -d --wait")
    assert_it_goes_on()
    (later,) = one_off(engine, "submit examples/clinic.csv --starts 10")
    engine.host.sh(block_with("pg_restore"))
    assert later["run"] not in [each["run"] for each in one_off(engine, "status")]
    assert_it_goes_on()
    engine.host.sh(f"{ONE_OFF} swapyard cancel {run['run']}\n{ONE_OFF} swapyard verify")
    assert "compiling" not in compose(engine, "logs")


def test_a_worker_on_another_host_joins(engine):
    other = Namespace(engine.shell)
    engine.host.connect("10.0.0.5", other, "10.0.0.6")
    engine.host.sh(block_with("SWAPYARD_ADDRESS="))
    assert healthy(engine) == ALL_SERVICES
    compose(engine, "stop worker")
    worker = other.start("sh", "-ec", f". ./.env; PATH={SWAPYARD.parent}:$PATH\n{block_with('@10.0.0.5')}")
    (run,) = one_off(engine, f"submit {SHOP} --starts 20000 --wait")
    assert (run["state"], worker.poll()) == ("done", None)
    worker.signal_all(signal.SIGTERM)
    # By name, as the rows of containers that were replaced while the database was away stay for a while.
    its_rows = f"SELECT count(*) FROM services WHERE name LIKE '{socket.gethostname()}:%'"
    eventually(lambda: sql(engine, its_rows) == "0", "it to leave")


@pytest.mark.parametrize("role", ["scheduler", "worker", "dashboard"])
def test_the_kubernetes_pods_commands_and_probes_work_with_no_privileges(engine, role):
    deployment = next(yaml.safe_load_all((ROOT / f"deploy/kubernetes/{role}.yaml").read_text()))
    (pod,) = deployment["spec"]["template"]["spec"]["containers"]
    confined = ["--read-only", "--tmpfs=/tmp", "--cap-drop=ALL", "--security-opt=no-new-privileges"]
    container = run_worker(engine, *confined, pod["image"], *pod["command"])
    if role == "dashboard":
        address = engine.docker(
            "inspect", "-f", "{{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}", container
        )
        url = f"http://{address}:{pod['ports'][0]['containerPort']}{pod['readinessProbe']['httpGet']['path']}"
        eventually(lambda: engine.host.start("curl", "-f", url).wait() == 0, "it to be ready")
    else:
        for probe in ("readinessProbe", "livenessProbe"):
            eventually(partial(engine.succeeds, "exec", container, *pod[probe]["exec"]["command"]), probe)
    if role == "worker":
        assert one_off(engine, f"submit {SHOP} --time 1s --wait")[0]["state"] == "done"
    engine.docker("stop", "--timeout=30", container)
    assert engine.docker("inspect", "--format={{.State.ExitCode}}", container) in ("0", "143")
    assert "compiling" not in engine.host.sh(f"docker logs {container} 2>&1")


def test_no_method_compiles_on_this_processor_or_on_the_oldest(engine):
    oldest = families(get_process_triple())[0]
    script = "\n".join(f"swapyard solve {search} --db /tmp/s.db --json > /tmp/out" for search in SEARCHES)
    script += "\nswapyard export furniture --db /tmp/s.db -o /tmp/plan.dxf\nswapyard verify --db /tmp/s.db"
    options = [
        "--rm",
        "--read-only",
        "--tmpfs=/tmp",
        f"--volume={engine.shell.folder}/examples:/data/examples:ro",
    ]
    for processor in ([], ["--env=NUMBA_CPU_NAME=generic", f"--env=NUMBA_CPU_FEATURES={oldest.features}"]):
        assert "compiling" not in engine.docker(
            "run", *options, *processor, IMAGE, "sh", "-ec", f"exec 2>&1\n{script}"
        )


def test_every_family_has_every_kernel(engine):
    """Files are named for the kernel and then for the processor. This machine may not run the newest."""
    files = engine.docker("run", "--rm", IMAGE, "find", "/opt/swapyard", "-name", "*.nbc").split()
    forms = Counter(file.rsplit(".", 2)[0] for file in files)
    assert set(forms.values()) == {len(families(get_process_triple()))}


def time_a_new_container(engine, limit):
    (run,) = one_off(engine, f"submit {SHOP} {limit}")
    container = run_worker(engine, "--init", IMAGE, "swapyard", "worker")
    committed = f"(SELECT starts_done FROM runs WHERE id = {run['run']}) > 0"
    wait = f"DO 'BEGIN WHILE NOT {committed} LOOP PERFORM pg_sleep(0.02); END LOOP; END'"
    printed = sql(
        engine, f"SET statement_timeout = '2min'; {wait}; SELECT extract(epoch FROM clock_timestamp())"
    )
    finished = float(printed.split()[-1])
    created = datetime.fromisoformat(engine.docker("inspect", "--format={{.Created}}", container))
    print(f"With {limit}, its first job was committed after {finished - created.timestamp():.1f} s")
    engine.docker("stop", container)
    assert "compiling" not in engine.host.sh(f"docker logs {container} 2>&1")
    engine.host.sh(f"{ONE_OFF} swapyard cancel {run['run']}")


def test_a_new_container_searches_at_once(engine):
    """The time is printed and not asserted, as it depends on the machine and its load."""
    for limit in ("--starts 100000000", "--time 10m"):
        time_a_new_container(engine, limit)
