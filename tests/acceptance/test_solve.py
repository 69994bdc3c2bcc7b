"""`swapyard solve` as a process: limits, interruptions and failures."""

import json
import os
import pty
import resource
import signal
import subprocess
from contextlib import suppress

import pytest

import swapyard
from tests.support.data import FLOWS, plant_file, public
from tests.support.processes import SWAPYARD, eventually
from tests.support.servers import PASSWORD, free_port


def progress_of(run=1):
    with swapyard.Client() as client:
        return sum(status.starts_done for status in client.runs() if status.run == run)


def test_the_default_is_10000_starts_with_a_seed_that_is_shown(shell):
    process = shell.run("solve", FLOWS, "--json")
    (run,) = json.loads(process.output)
    assert (run["cost"], run["starts_done"], run["state"], run["method"]) == (179, 10_000, "done", "costmin")
    assert f"seed {run['seed']}" in process.log
    assert shell.json("status") == [run]


def test_a_qaplib_grid_prints_as_one_and_its_permutation_is_in_file_order(shell):
    file = public("qaplib/nug12.dat")
    grid = shell.run("solve", file, "--target", 578).output.splitlines()[1:4]
    assert sorted(int(name) for row in grid for name in row.split()) == list(range(1, 13))
    assert [len(row.split()) for row in grid] == [4, 4, 4]
    numbers, (best,) = [int(word) for word in file.read_text().split()[1:]], shell.json("best")
    p = best["permutation"]
    assert (
        sum(numbers[12 * i + j] * numbers[144 + 12 * p[i] + p[j]] for i in range(12) for j in range(12))
        == 578
    )
    assert best["optimal"] and best["gap_percent"] == 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_and_prints_what_was_found(shell, tmp_path, number):
    process = shell.start("solve", plant_file(tmp_path, 5, 6), "--starts", 10**12, "--json")
    eventually(progress_of, "progress")
    process.send_signal(number)
    assert process.wait(60) == 130
    (run,) = json.loads(process.output)
    assert run["state"] == "cancelled" and run["cost"] == shell.json("best")[0]["cost"]
    assert "Traceback" not in process.log


def test_resume_finishes_a_solve_that_was_killed(shell, tmp_path):
    file = plant_file(tmp_path, 6, 7)
    process = shell.start("solve", file, "--starts", 60_000, "--seed", 3, "--workers", 1)
    eventually(progress_of, "progress")
    process.end()
    assert progress_of() < 60_000
    (resumed,), expected = shell.json("resume", 1), swapyard.solve(file, starts=60_000, seed=3, db=":memory:")
    assert (resumed["starts_done"], resumed["permutation"]) == (60_000, expected.permutation)
    shell.run("verify")


def test_solves_share_one_sqlite_file(shell, tmp_path):
    shell.environment["SWAPYARD_JOB_SECONDS"] = "0.01"
    processes = [
        shell.start("solve", plant_file(tmp_path, 4, 5, k, f"p{k}"), "--starts", 3000, "--keep", "starts")
        for k in range(3)
    ]
    assert [process.wait(120) for process in processes] == [0, 0, 0], [process.log for process in processes]
    assert shell.json("verify") == {"instances": 3, "runs": 3, "layouts": 9000, "problems": []}


def test_a_full_disk_is_a_clear_error_and_leaves_the_database_sound(shell):
    shell.run("solve", FLOWS, "--starts", 10)

    def fill_at_a_megabyte():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, 2**20))

    said = shell.refusal(
        "solve", FLOWS, "--starts", 20_000, "--keep", "starts", code=1, preexec_fn=fill_at_a_megabyte
    )
    assert "full" in said and "swapyard.db" in said
    shell.run("verify")
    assert shell.json("resume", 2)[0]["starts_done"] == 20_000
    shell.run("verify")


def test_a_terminal_gets_a_progress_bar(tmp_path):
    screen, terminal = pty.openpty()
    command = [SWAPYARD, "solve", FLOWS, "--time", "1s", "--method", "costmin", "--name", "[bold]x"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=environment):
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    for part in ("━", "[bold]x", " starts, ", "/s, best 179", " left"):
        assert part in shown.decode()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.dat"], "missing.dat: No such file"),
        ([FLOWS, "--starts", "0"], "starts must be a whole number"),
        ([FLOWS, "--time", "soon"], "10s, 5m or 2h"),
        ([FLOWS, "--method", "magic"], "costmin, craft, tabu, memetic"),
        ([FLOWS, "--strats", "5"], "--starts"),
        ([FLOWS, "--workers", "0"], "workers must be"),
        ([FLOWS, "--grid", "2x3"], "too few sites"),
        ([FLOWS, "--plot", "out.gif"], ".svg, .png"),
    ],
)
def test_bad_input_gets_one_line(shell, arguments, cause):
    assert cause in shell.refusal("solve", *arguments)


def test_a_batch_with_one_bad_file_queues_nothing(shell, write):
    assert "bad.dat, line 2" in shell.refusal("submit", FLOWS, write("bad.dat", "2\n0 1 1 0 0 x 1 0\n"))
    assert shell.json("status") == []


def test_unreachable_servers_are_named_without_their_passwords(shell, write, postgres):
    port = free_port()
    said = shell.refusal("best", "--db", f"postgresql://me:{PASSWORD}@127.0.0.1:{port}/x", code=1)
    assert f"127.0.0.1:{port}" in said and PASSWORD not in said
    said = shell.refusal("best", "--db", postgres.url().replace(PASSWORD, "wr0ng"), code=1)
    assert "password authentication failed" in said and "wr0ng" not in said
    said = shell.run("submit", FLOWS, "--broker", f"redis://:{PASSWORD}@127.0.0.1:{port}/0").log
    assert "cannot use the broker" in said and PASSWORD not in said
    assert "not a database" in shell.refusal("best", "--db", write("notes.txt", "words " * 100), code=1)


@pytest.mark.parametrize(
    ("arguments", "unwanted"), [("--help", "numpy"), ("best", "numba"), ("status", "numba")]
)
def test_quick_commands_import_nothing_heavy(shell, arguments, unwanted):
    shell.run("import", FLOWS, "--layout", FLOWS.with_name("start.csv"))
    log = shell.run(arguments, environment={"PYTHONPROFILEIMPORTTIME": "1"}).log
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {unwanted, "alembic", "celery", "matplotlib", "scipy", "openpyxl", "fastapi"}
