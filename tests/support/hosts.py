"""Hosts of a test's own, as Linux network namespaces. The machine's network is neither used nor changed."""

import ctypes
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from .servers import system_program

_NETWORK = 0x40000000  # CLONE_NEWNET
_CUT_OFF = """table inet cut {
    chain input { type filter hook input priority 0; policy drop; }
    chain output { type filter hook output priority 0; policy drop; }
}"""
_libc = ctypes.CDLL(None, use_errno=True)


def _current_namespace():
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


def _join(namespace):
    if _libc.setns(namespace, _NETWORK):
        raise OSError(ctypes.get_errno(), "cannot join a network namespace")


@contextmanager
def _returning():
    home = _current_namespace()
    try:
        yield
    finally:
        if not os.path.samestat(os.fstat(home), os.stat("/proc/thread-self/ns/net")):  # noqa: PTH116
            _join(home)
        os.close(home)


class Host:
    """A nameless namespace, which ends with the last process in it. Without the rights, the test skips."""

    def __init__(self, address):
        if sys.platform != "linux":
            pytest.skip("network namespaces need Linux")
        self.address = address
        with _returning():
            if _libc.unshare(_NETWORK):
                pytest.skip(f"cannot make a network namespace: {os.strerror(ctypes.get_errno())}")
            self._namespace = _current_namespace()
        try:
            self._run("ip", "link set lo up")
            self._run("nft", "list tables")
        except subprocess.CalledProcessError as error:
            self.close()
            pytest.skip(f"cannot set up a network namespace: {error.stderr}")
        self._run("ip", f"address add {address}/32 dev lo")

    @contextmanager
    def entered(self):
        """This thread's new sockets and new processes are on this host."""
        with _returning():
            _join(self._namespace)
            yield

    def _run(self, program, arguments, **options):
        command = [system_program(program), *arguments.split()]
        with self.entered():
            subprocess.run(command, check=True, capture_output=True, text=True, **options)

    def link(self, other):
        here, there = f"to{other.address}", f"to{self.address}"
        peer = f"peer name {there} netns /proc/self/fd/{other._namespace}"
        self._run("ip", f"link add {here} type veth {peer}", pass_fds=[other._namespace])
        for host, device, far in ((self, here, other), (other, there, self)):
            host._run("ip", f"address add {host.address} peer {far.address} dev {device}")
            host._run("ip", f"link set {device} up")

    def cut_off(self):
        """Drop every packet, so that connections hang instead of failing."""
        self._run("nft", "-f -", input=_CUT_OFF)

    def reconnect(self):
        self._run("nft", "delete table inet cut")

    def close(self):
        os.close(self._namespace)
