"""A Docker engine of our own, in network and mount namespaces that have no way out."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.support.processes import Shell, eventually
from tests.support.servers import system_program

from .namespaces import Namespace


class Engine:
    """`store` keeps its images from one run to the next. `shell` runs `docker` against it, and no other."""

    def __init__(self, store, folder):
        self._sockets = Path(tempfile.mkdtemp(prefix="engine-"))  # a socket's path must be short
        (plugins := folder / "client/cli-plugins").mkdir(parents=True)
        (plugins / "docker-compose").symlink_to(system_program("docker-compose"))
        self.shell = Shell(
            folder, DOCKER_HOST=f"unix://{self._sockets}/api", DOCKER_CONFIG=str(plugins.parent)
        )
        self.shell.environment.pop("DOCKER_CONTEXT", None)
        self.host = Namespace(self.shell)
        settings = {
            "hosts": [self.shell.environment["DOCKER_HOST"]],
            "data-root": str(store),
            "exec-root": str(self._sockets),
            "pidfile": str(self._sockets / "pid"),
        }
        (folder / "daemon.json").write_text(json.dumps(settings))
        self._daemon = self.host.start(system_program("dockerd"), "--config-file", folder / "daemon.json")
        eventually(self._answers, "the engine to start")
        self.empty()

    def _answers(self):
        assert self._daemon.poll() is None, self._daemon.log
        return self.succeeds("version")

    def succeeds(self, *arguments):
        return self.shell.start(*arguments, program="docker").wait() == 0

    def docker(self, *arguments, **options):
        process = self.shell.start(*arguments, program="docker", **options)
        assert process.wait() == 0, process.output[-3000:] + process.log[-3000:]
        return process.output.strip()

    def empty(self):
        """Remove every container and volume, and keep the images."""
        for kind, listing in (("container", "-aq"), ("volume", "-q")):
            if names := self.docker(kind, "ls", listing).split():
                self.docker(kind, "rm", "--force", *names)
        self.docker("network", "prune", "--force")

    def close(self):
        try:
            self.empty()
            self._daemon.terminate()
            self._daemon.wait(60)
        except subprocess.TimeoutExpired:
            pass  # the next line kills it
        finally:
            self.shell.close()
            shutil.rmtree(self._sockets, ignore_errors=True)
