"""Timings that workers and schedulers share, and the size of this machine."""

import math
import os
import secrets
import socket
from dataclasses import dataclass
from pathlib import Path

from swapyard_solver.errors import InputError
from swapyard_solver.options import as_seconds


@dataclass(frozen=True)
class Timings:
    job_seconds: float = 1.0
    lease_seconds: float = 12.0
    job_seconds_chosen: bool = False  # by the user, so jobs do not lengthen as the cluster grows

    @classmethod
    def from_environment(cls) -> "Timings":
        given = {}
        for name in ("job_seconds", "lease_seconds"):
            if text := os.environ.get(f"SWAPYARD_{name.upper()}"):
                try:
                    given[name] = as_seconds(text)
                except InputError as error:
                    raise InputError(f"SWAPYARD_{name.upper()}: {error}") from None
        return cls(**given, job_seconds_chosen="job_seconds" in given)

    @property
    def renewal_seconds(self) -> float:
        """Also how soon a job learns that its run was cancelled. Very many workers renew less often."""
        return self.lease_seconds / 16


def service_name() -> str:
    """Unique even among containers that share a host name and a process id."""
    return f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(2)}"


def usable_cores(cgroups: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")) -> int:
    """The cores that this process may run on, capped by any CPU limit of its container."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    groups = [Path(line[3:]) for line in _words(membership) if line.startswith("0::/")]
    folders = {cgroups / level.relative_to("/") for group in groups for level in (group, *group.parents)}
    limits = [_words(folder / "cpu.max") for folder in {cgroups, *folders}]
    limits.append(_words(cgroups / "cpu/cpu.cfs_quota_us") + _words(cgroups / "cpu/cpu.cfs_period_us"))
    for limit in limits:
        if len(limit) == 2 and limit[0].isdecimal():
            cores = min(cores, math.ceil(int(limit[0]) / int(limit[1])))
    return max(1, cores)


def _words(file: Path) -> list[str]:
    try:
        return file.read_text().split()
    except OSError:
        return []
