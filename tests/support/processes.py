"""Running the real command, and ending only what was started here."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

SWAPYARD = Path(sys.executable).with_name("swapyard")
PATIENCE = 120  # seconds; only a failing test waits this long


def eventually(condition, what, patience=PATIENCE):
    deadline, pause = time.monotonic() + patience, 0.02
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
        pause = min(0.08, 1.05 * pause)  # asking takes processor time from what is being waited for
    return found


class Process(subprocess.Popen):
    """In a process group of its own, with its output in files."""

    def __init__(self, command, stem, **options):
        self._out, self._err = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self._out.open("w") as out, self._err.open("w") as err:
            super().__init__(command, stdout=out, stderr=err, start_new_session=True, **options)

    @property
    def output(self):
        return self._out.read_text()

    @property
    def log(self):
        return self._err.read_text()

    def signal_all(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self.pid, number)

    def end(self):
        if self.returncode is None:  # not yet reaped, so the id is still ours
            self.signal_all(signal.SIGKILL)
            self.wait()


class Shell:
    def __init__(self, folder, **environment):
        self.folder, self.processes = Path(folder), []
        self.environment = {**os.environ, **environment}

    def start(self, *arguments, program=SWAPYARD, environment=None, **options):
        command, stem = [program, *map(str, arguments)], self.folder / f"process-{len(self.processes)}"
        environment = {**self.environment, **(environment or {})}
        self.processes.append(Process(command, stem, cwd=self.folder, env=environment, **options))
        return self.processes[-1]

    def run(self, *arguments, code=0, **options):
        process = self.start(*arguments, **options)
        assert process.wait(2 * PATIENCE) == code, process.log
        assert "Traceback" not in process.log, process.log
        return process

    def json(self, *arguments, **options):
        return json.loads(self.run(*arguments, "--json", **options).output)

    def refusal(self, *arguments, code=2, **options):
        """The one line of a command that fails."""
        process = self.run(*arguments, code=code, **options)
        assert process.output == ""
        assert process.log.splitlines()[-1].startswith("error: "), process.log
        return process.log.splitlines()[-1]

    def close(self):
        for process in self.processes:
            process.end()
