"""A pretend host for servers that bind to every address, or that look for others under /run."""

import os

from tests.support.data import unavailable
from tests.support.processes import eventually

_HOLD = "ip link set lo up && mount -t tmpfs none /run && echo ready && exec sleep infinity"


class Namespace:
    """It has its own loopback and its own /run, and lasts until its shell is closed."""

    def __init__(self, shell):
        if os.geteuid() != 0:
            unavailable("only root can make namespaces")
        self._shell = shell
        self._holder = shell.start("--net", "--mount", "--uts", "sh", "-c", _HOLD, program="unshare")
        eventually(lambda: self._holder.output or self._holder.poll() is not None, "a namespace")
        assert self._holder.poll() is None, self._holder.log

    def start(self, *command, **options):
        inside = ["--target", self._holder.pid, "--net", "--mount", "--uts", "env", "-C", self._shell.folder]
        return self._shell.start(*inside, *command, program="nsenter", **options)

    def sh(self, script, **options):
        """What the script prints. Any of its commands that fails is an error."""
        process = self.start("sh", "-ec", script, **options)
        assert process.wait() == 0, f"{script}\n{process.output[-3000:]}{process.log[-3000:]}"
        return process.output.strip()

    def connect(self, address, other, others_address):
        """Lay a cable to another namespace."""
        self.sh(f"ip link add cable type veth peer name cable netns {other._holder.pid}")
        for end, own in ((self, address), (other, others_address)):
            end.sh(f"ip address add {own}/24 dev cable && ip link set cable up")
