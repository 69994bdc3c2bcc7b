"""A part is a set of layouts that a proof has yet to rule out. Each is stored as one subtree."""

import struct
from dataclasses import dataclass

import numpy as np

from ...plant.matrices import Array

_HEAD = struct.Struct("<dd?")


@dataclass(frozen=True, eq=False)
class Part:
    """The layouts that extend `site_of` by open choices only.

    A layout that is in no part is no better than the best found, or has an equal in some part.
    """

    site_of: Array  # -1 for a department that is still free
    open_choices: Array  # [free department, vacant site], both in order
    bound: float
    work: float  # the seconds that the kernel should need for it, on a typical core
    relaxed: bool = False  # the semidefinite bound has done what it can here
    relaxation: bytes = b""  # that bound's progress, if a job ended in the middle of it

    @property
    def size(self) -> int:
        return len(self.open_choices)

    @property
    def depth(self) -> int:
        return len(self.site_of) - self.size

    def encoded(self) -> bytes:
        head = _HEAD.pack(self.bound, self.work, self.relaxed)
        choices = np.packbits(self.open_choices).tobytes()
        return head + self.site_of.astype(np.int8).tobytes() + choices + self.relaxation

    @classmethod
    def decoded(cls, content: bytes, sites: int) -> "Part":
        bound, work, relaxed = _HEAD.unpack_from(content)
        site_of = np.frombuffer(content, np.int8, sites, _HEAD.size).astype(np.intp)
        size, start = int((site_of < 0).sum()), _HEAD.size + sites
        packed = np.frombuffer(content, np.uint8, (size * size + 7) // 8, start)
        choices = np.unpackbits(packed, count=size * size).astype(bool).reshape(size, size)
        return cls(site_of, choices, bound, work, relaxed, content[start + len(packed) :])
