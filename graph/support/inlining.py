"""Compiling a step only as far as the kernel around it needs.

Numba would optimise each step, with all the steps within it, and make machine code of it that nothing calls.
That was half of the time that a kernel took to compile.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class StepCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, library or _StepLibrary(target.codegen(), "step"), *others)


class _StepLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """The kernel is optimised as a whole."""

    def _finalize_final_module(self) -> None:
        """Numba writes to a function's environment variable, so those alone are given an address."""
        variables = self._final_module.global_variables
        environments = [str(each) for each in variables if "NumbaEnv" in each.name]
        self._codegen._add_module(llvm.parse_assembly("\n".join(environments)))
        self._finalized = True
