"""Families of processors. A kernel that is compiled for a family runs on all of its members."""

from typing import NamedTuple


class Family(NamedTuple):
    """A processor's name in LLVM, and the features that a member must have, as LLVM lists them."""

    name: str
    features: str


_SSE4 = "+cx16,+popcnt,+sahf,+sse3,+sse4.1,+sse4.2,+ssse3"
_AVX2 = f"{_SSE4},+avx,+avx2,+bmi,+bmi2,+f16c,+fma,+lzcnt,+movbe,+xsave"
_AVX512 = f"{_AVX2},+avx512bw,+avx512cd,+avx512dq,+avx512f,+avx512vl"
_X86 = (Family("x86-64-v2", _SSE4), Family("x86-64-v3", _AVX2), Family("x86-64-v4", _AVX512))
_ANY = (Family("generic", ""),)


def families(platform: str) -> tuple[Family, ...]:
    """The families for an LLVM triple, such as x86_64-unknown-linux-gnu, from the oldest to the newest."""
    return _X86 if platform.startswith("x86_64") else _ANY


def family_of(platform: str, features: str) -> Family | None:
    """The newest family whose code a processor with these features can run."""
    present = {"", *features.split(",")}
    able = [family for family in families(platform) if present.issuperset(family.features.split(","))]
    return able[-1] if able else None
