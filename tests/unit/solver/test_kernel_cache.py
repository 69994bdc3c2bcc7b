"""Compiling and caching, on a kernel small enough to compile again and again."""

import importlib
import os
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core.registry import cpu_target

from swapyard_solver import warm_up
from swapyard_solver.errors import SwapyardError
from swapyard_solver.vectors import cache, compiler, numba_version
from swapyard_solver.vectors.compiling import compilation, is_compiling
from swapyard_solver.vectors.processors import families, family_of
from swapyard_solver.vectors.references import by_reference
from tests.support.data import FLOWS

_, V3, V4 = families("x86_64")
HELPER = "from swapyard_solver.vectors.compiler import inlined\n@inlined\ndef step(x):\n    return x + {}\n"
KERNEL = "from . import helpers\ndef kernel(x):\n    return helpers.step(x)\n"


@pytest.fixture
def package(tmp_path, monkeypatch):
    (tmp_path / "toy").mkdir()
    for name, source in (("__init__", ""), ("helpers", HELPER.format(1)), ("kernels", KERNEL)):
        (tmp_path / f"toy/{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    yield tmp_path / "toy"
    forget_the_package()


def forget_the_package():
    cache.source_hash.cache_clear()
    for name in ("toy", "toy.helpers", "toy.kernels"):
        sys.modules.pop(name, None)


def run_afresh():
    """The kernel's answer, and whether it had to be compiled."""
    forget_the_package()
    kernel = compiler.entry_point(importlib.import_module("toy.kernels").kernel, "test")
    return kernel(1), bool(kernel.stats.cache_misses)


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: b"",
        lambda stored: stored[: len(stored) // 2],
        lambda stored: b"garbage" * 100,
        lambda stored: stored[:500] + bytes(100) + stored[600:],
    ],
    ids=["empty", "truncated", "garbage", "a hole in the machine code"],
)
def test_a_damaged_cache_is_a_miss_and_is_mended(package, damage):
    assert [run_afresh(), run_afresh()] == [(2, True), (2, False)]
    for file in package.parent.glob("cache/*/*"):
        file.write_bytes(damage(file.read_bytes()))
    assert [run_afresh(), run_afresh()] == [(2, True), (2, False)]


def test_a_cache_that_can_be_neither_read_nor_written_is_a_miss(package):
    run_afresh()
    (file,) = package.parent.glob("cache/*/*")
    file.unlink()
    file.mkdir()
    assert run_afresh() == (2, True)
    assert list(file.parent.iterdir()) == [file]


def test_an_edit_to_a_helper_in_another_file_is_noticed(package):
    run_afresh()
    (package / "helpers.py").write_text(HELPER.format(100))
    assert run_afresh() == (101, True)


@by_reference
class Record(NamedTuple):
    scale: float
    wanted: bool
    values: np.ndarray


def _double_and_sum(record):
    record.values[1, 2] *= 2
    return record.scale * (record.values[1, 2] + record.values[0][1]) if record.wanted else 0.0


def test_a_record_passed_by_reference_reads_and_writes_like_a_tuple():
    kernel = compiler.entry_point(_double_and_sum, "test")
    for dtype in (np.int16, np.float64):
        values = np.arange(6, dtype=dtype).reshape(2, 3)
        assert (kernel(Record(0.5, True, values)), kernel(Record(0.5, False, values))) == (5.5, 0)
        assert values[1, 2] == 20


def test_compiling_shows_only_while_it_lasts_even_if_it_fails():
    with pytest.raises(KeyError), compilation():
        assert is_compiling()
        raise KeyError
    assert not is_compiling()


def test_with_the_jit_disabled_a_solve_says_why_it_cannot_run():
    command = [sys.executable, "-m", "swapyard", "solve", FLOWS, "--db", ":memory:"]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 1 and "unset NUMBA_DISABLE_JIT" in done.stderr
    assert "Traceback" not in done.stderr


def test_compiling_ahead_covers_each_number_type_and_can_be_stopped():
    from swapyard_solver.assignment.engine import prepare
    from swapyard_solver.registry import kind_named

    types = [prepare(sample).dtype for sample in kind_named("sites").samples()]
    assert types == [np.int16, np.int32, np.int64]
    answers = iter([False, False, False, True])
    assert warm_up.compile_ahead(should_stop=lambda: next(answers)) == ["costmin"]


@pytest.mark.parametrize(
    ("platform", "features", "expected"),
    [
        ("x86_64-unknown-linux-gnu", f"+64bit,{V4.features},+amx-tile", "x86-64-v4"),
        ("x86_64-unknown-linux-gnu", f"{V3.features},+avx512f,+avx512cd,-avx512bw", "x86-64-v3"),
        ("x86_64-pc-windows-msvc", V3.features.replace("+fma", "-fma"), "x86-64-v2"),
        ("x86_64-unknown-linux-gnu", "+sse2,+sse3", None),
        ("x86_64-unknown-linux-gnu", "", None),
        ("aarch64-unknown-linux-gnu", "+neon,+sve", "generic"),
    ],
)
def test_a_processor_joins_only_a_family_whose_every_feature_it_has(platform, features, expected):
    family = family_of(platform, features)
    assert (family and family.name) == expected


def test_a_kernel_for_the_family_is_used_even_where_nothing_can_be_written(package, monkeypatch):
    platform, _, features = cpu_target.target_context.codegen().magic_tuple()
    family = family_of(platform, features)
    script = """from swapyard_solver.vectors.compiler import entry_point
from toy.kernels import kernel
entry_point(kernel, "test")(1)"""
    target = {"NUMBA_CPU_NAME": family.name, "NUMBA_CPU_FEATURES": family.features, "NUMBA_CACHE_DIR": ""}
    subprocess.run([sys.executable, "-c", script], env=os.environ | target, cwd=package.parent, check=True)
    assert run_afresh() == (2, False)

    def refuse(*arguments, **options):
        raise PermissionError  # as root may write anywhere

    monkeypatch.setattr(os, "makedirs", refuse)
    assert run_afresh() == (2, False)
    (package / "helpers.py").write_text(HELPER.format(100))
    assert run_afresh() == (101, True)


@pytest.mark.parametrize("version", ["0.69.0", "0.6.8", "0.680.1", "1.0.0rc1"])
def test_an_unknown_numba_is_refused_with_the_remedy(monkeypatch, version):
    monkeypatch.setattr(numba, "__version__", version)
    with pytest.raises(SwapyardError, match=f"but {version} is installed; run: pip install"):
        importlib.reload(numba_version)
