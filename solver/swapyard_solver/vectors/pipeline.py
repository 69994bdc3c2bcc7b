"""Numba's compiler, arranged so that a kernel is optimised once, as a whole.

Left alone, Numba optimises every helper and makes machine code of it, and then does both again inside
each caller, all the way up. Only the outermost copy is ever run.
"""

from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from .compiling import compilation


class _KernelLibrary(JITCodeLibrary):
    """A kernel with its helpers linked in, which gets one round of LLVM's passes."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _HelperLibrary(_KernelLibrary):
    """A helper's code, left as it is until a kernel links it in."""

    # Numba would store a pointer to the helper's Python globals in machine code, and there is none.
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelCompiler(Compiler):
    """Compiles a function that Python calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with compilation():
            return super().compile_extra(function)


class HelperCompiler(Compiler):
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
