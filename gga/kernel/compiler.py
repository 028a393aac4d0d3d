"""Compiling kernels with numba. Every private option of numba that the project uses is here.

numba would link each callee into each caller and optimise it again there, at every level, which takes minutes. So a
kernel calls another by its symbol, and all are linked once, at the end.
"""

import gc
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from llvmlite import binding as llvm
from numba import types
from numba.core.registry import CPUDispatcher, cpu_target

from gga.kernel.jit import Kernel, target_machine
from gga.kernel.lowering import numba_type

# Kernels allocate nothing, so they need no reference counting (`_nrt`), which would dominate their time. There is no
# `fastmath`, since infinity marks what is infeasible.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_rewrites": True}
_INLINE = {"nopython": True, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def _signature(function: Callable[..., Any]) -> Any:
    *arguments, result = map(numba_type, function.__annotations__.values())
    return result(*arguments)


class _Inline(CPUDispatcher):
    """Compiled when a caller first needs it, and for its own signature whatever the caller's types."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        if not self.overloads:
            self.compile(_signature(self.py_func))
            self.disable_compile()
        return super().get_call_template(args, kws)


@cache
def _dispatcher(kernel: Kernel) -> _Inline:
    return _Inline(kernel.function, targetoptions=OPTIONS | _INLINE)


def _c_signature(kernel: Kernel) -> Any:
    """The two sides of a C call disagree on a boolean's width, so one is returned as a number."""
    declared = _signature(kernel.function)
    return types.int64(*declared.args) if declared.return_type == types.boolean else declared


@cache
def type_of(kernel: Kernel) -> types.Type:
    """What a kernel is to the kernels that call it."""
    if kernel.inline:
        return types.Dispatcher(_dispatcher(kernel))
    return types.ExternalFunction(kernel.symbol, _c_signature(kernel))


def link_error_reporting() -> None:
    """A failed bounds check is printed by numba's helpers, which its context links on creation."""
    cpu_target.target_context.refresh()


def compile_kernels(kernels: list[Kernel]) -> bytes:
    """One object file, with each kernel under its symbol. Callees must come before their callers."""
    collecting = gc.isenabled()
    gc.disable()  # numba makes millions of objects that last; looking through them again and again is wasted
    try:
        program = llvm.parse_assembly("")
        program.triple = llvm.get_process_triple()
        for kernel in kernels:
            compiled = numba.cfunc(_c_signature(kernel), **OPTIONS)(kernel.function)
            llvm.add_symbol(kernel.symbol, compiled.address)
            module = llvm.parse_assembly(compiled.inspect_llvm())
            module.get_function(compiled.native_name).name = kernel.symbol
            program.link_in(module)
    finally:
        if collecting:
            gc.enable()
    _optimise(program, {kernel.symbol for kernel in kernels})
    return target_machine().emit_object(program)


def _optimise(program: Any, symbols: set[str]) -> None:
    """Drop all but the kernels, and merge small ones into their callers."""
    for function in program.functions:
        if not function.is_declaration and function.name not in symbols:
            function.linkage = "internal"
    builder = llvm.create_pass_builder(target_machine(), llvm.create_pipeline_tuning_options(speed_level=2))
    builder.getModulePassManager().run(program, builder)
    open("/tmp/lead/program.ll","w").write(str(program))
