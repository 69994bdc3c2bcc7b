"""`make test-slurm`: the job script under a real Slurm of one node, to each of its endings."""

import os
import socket
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from swapyard_db.queries.audit import audit
from swapyard_db.store.services import live_services
from tests.support.cluster import Cluster
from tests.support.data import ROOT
from tests.support.processes import SWAPYARD, Shell, eventually
from tests.support.servers import Postgres, system_program

SETTINGS = """ClusterName=test
SlurmctldHost=node(10.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName=node NodeAddr=10.0.0.1 CPUs=8 RealMemory=16000
PartitionName=all Nodes=node Default=YES
"""


@pytest.fixture(scope="module", autouse=True)
def _own_network():
    """Slurm listens on every address, so the Makefile starts these checks in namespaces of their own."""
    for kind in ("net", "uts"):
        own, parents = (Path(f"/proc/{pid}/ns/{kind}").readlink() for pid in ("self", os.getppid()))
        assert own != parents, "run this with `make test-slurm`"
    socket.sethostname("node")
    # Slurm cannot look up even a numeric address on a host that has only loopback.
    commands = """link set lo up
        link add name near type veth peer name far
        address add 10.0.0.1/24 dev near
        link set near up"""
    subprocess.run([system_program("ip"), "-batch", "-"], input=commands, text=True, check=True)


@pytest.fixture(scope="module")
def slurm(_own_network, tmp_path_factory):
    """The environment in which Slurm's commands reach this Slurm."""
    folder = tmp_path_factory.mktemp("slurm")
    (folder / "slurm.conf").write_text(SETTINGS.format(folder=folder))
    (folder / "munge.key").write_bytes(os.urandom(128))
    environment = {"SLURM_CONF": str(folder / "slurm.conf")}
    with closing(Shell(folder, **environment)) as shell:
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        shell.start(
            "-F", "--force", f"--socket={folder}/munge.socket", *files, program=system_program("munged")
        )
        eventually((folder / "munge.socket").exists, "munged")
        for daemon in ("slurmctld", "slurmd"):
            shell.start("-D", program=system_program(daemon))
        eventually(lambda: "idle" in shell.run(program="sinfo").output, "the node")
        yield environment
        shell.run("--me", program="scancel")
        eventually(lambda: not shell.run("--noheader", program="squeue").output, "Slurm's jobs to end")


@pytest.fixture
def postgres(_own_network):
    """In place of the session's, which would start before the network is up."""
    with closing(Postgres()) as server:
        yield server


@pytest.fixture
def cluster(slurm, postgres, redis_server, tmp_path):
    with closing(Cluster(postgres, redis_server, tmp_path, timings={})) as cluster:
        cluster.environment |= slurm | {"PATH": f"{SWAPYARD.parent}:{os.environ['PATH']}"}
        cluster.scheduler()
        yield cluster


def sbatch(cluster, options, for_the_worker=""):
    script = ROOT / "deploy/slurm/worker.sbatch"
    arguments = ["--parsable", *options.split(), script, *for_the_worker.split()]
    return cluster.run(*arguments, program="sbatch").output.strip()


def endings(cluster, job):
    """The final state of the job, or of each job in its array."""
    eventually(lambda: not cluster.run("--noheader", program="squeue").output, "the job to end", patience=200)
    return cluster.run(
        "--noheader", "--states=all", "--format=%T", f"--jobs={job}", program="squeue"
    ).output.split()


def workers(cluster):
    return [service.slots for service in live_services(cluster.db) if service.role == "worker"]


def test_an_array_of_workers_finishes_a_run_and_gives_the_node_back(cluster):
    run = cluster.submit()
    job = sbatch(cluster, "--array=1-2 --cpus-per-task=2", "--idle-exit 15s")
    eventually(lambda: workers(cluster) == [2, 2], "two workers of two slots")
    assert endings(cluster, job) == ["COMPLETED"] * 2
    cluster.assert_unharmed(run)


@pytest.mark.parametrize("ending", ["max-time", "time limit", "scancel"])
def test_a_worker_that_is_stopped_has_committed_its_work(cluster, ending):
    run = cluster.submit(starts=10**12)
    job = sbatch(cluster, "--cpus-per-task=1", "--max-time 25s" if ending == "max-time" else "")
    cluster.under_way(run)
    if ending == "scancel":
        cluster.run(job, program="scancel")
    elif ending == "time limit":
        cluster.run("update", f"JobId={job}", "TimeLimit=1", program="scontrol")
    assert endings(cluster, job) == ["CANCELLED" if ending == "scancel" else "COMPLETED"]
    assert cluster.sql("SELECT id FROM jobs WHERE state = 'running'") == []
    assert (cluster.retries(run), workers(cluster), audit(cluster.db).problems) == (0, [], [])


def test_without_its_settings_the_job_fails_and_says_why(cluster):
    del cluster.environment["SWAPYARD_BROKER"]
    job = sbatch(cluster, "--cpus-per-task=1")
    assert endings(cluster, job) == ["FAILED"]
    assert "SWAPYARD_BROKER: export it before sbatch" in (cluster.folder / f"slurm-{job}.out").read_text()
