"""Numba's compiler, arranged so that a kernel is optimised once, as a whole.

Left alone, Numba optimises every helper and makes machine code of it, and then does both again inside
each caller, all the way up. Only the outermost copy is ever run. This module leans on Numba's internals.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core import typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import PassManager
from numba.core.registry import CPUDispatcher

from .compiling import compilation

# Kernels have no use for what these passes serve.
_NEEDLESS_PASSES = (
    untyped_passes.WithLifting,  # `with` blocks
    untyped_passes.InlineClosureLikes,  # inner functions and comprehensions
    typed_passes.NopythonRewrites,  # expressions on whole arrays
    typed_passes.IRLegalization,  # releasing each variable, for reference counts
)


class _KernelLibrary(JITCodeLibrary):
    """A kernel with each of its helpers linked in once, which then gets one round of LLVM's passes."""

    _linking_libraries: list[Any]

    def add_linking_library(self, library: Any) -> None:
        super().add_linking_library(library)
        if isinstance(library, _HelperLibrary):
            # LLVM links in only what is already called, so a helper must come after all of its callers.
            its_own = library._linking_libraries
            others = [each for each in self._linking_libraries if each not in its_own]
            self._linking_libraries = [*others, *its_own]

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):  # it only unpacks Python's arguments, and is long
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _HelperLibrary(_KernelLibrary):
    """A helper's own code, left as it is until a kernel links it in."""

    # Numba would store a pointer to the helper's Python globals in machine code, and there is none.
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def finalize(self) -> None:
        self._finalized = True


class _LeanCompiler(Compiler):
    def define_pipelines(self) -> list[PassManager]:
        (usual,) = super().define_pipelines()
        lean = PassManager(usual.pipeline_name)
        lean.passes = [entry for entry in usual.passes if entry[0] not in _NEEDLESS_PASSES]
        lean.finalize()
        return [lean]


class KernelCompiler(_LeanCompiler):
    """Compiles a function that Python calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with compilation(), _collector_paused():
            return super().compile_extra(function)


class HelperCompiler(_LeanCompiler):
    """Compiles a function that only kernels call."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _HelperLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class Helper(CPUDispatcher):
    """A function that only kernels call."""

    def get_call_template(self, args: Any, keywords: Any) -> Any:
        # Or it would be compiled again for each constant that it is given. LLVM still folds them.
        return super().get_call_template(tuple(types.unliteral(kind) for kind in args), keywords)

    def __call__(self, *args: Any) -> Any:
        raise TypeError(f"{self.__name__} can be called from a kernel only; see entry_point")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Compiling makes millions of objects that stay in use, which Python would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
