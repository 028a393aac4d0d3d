"""How kernels are compiled and cached.

A kernel is compiled for the one signature in its annotations. numba would link each callee into each caller and
optimise it again there, at every level, which takes minutes. So a `kernel` is compiled once, as a C function, and
called by its symbol; only the small `inline` ones are merged into their callers.
"""

import gc
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import intrinsic
from platformdirs import user_cache_path

from gga.kernel.struct import numba_type

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counting, which would dominate their time. `_nrt` is private.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_rewrites": True}


def _cache_folder() -> Path:
    """numba notices neither a change to a callee in another file nor bounds checking, so the folder's name does."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    if os.environ.get("DEV_CACHE"):
        return Path(os.environ["DEV_CACHE"])
    return Path(os.environ.get("GGATUNE_CACHE_DIR") or user_cache_path("ggatune")) / digest.hexdigest()[:16]


CACHE = _cache_folder()

_waiting: list[Callable[[bool], None]] = []  # in the order of definition, which puts callees first
_compiled: dict[str, Any] = {}  # by symbol


def _signature(function: Callable[..., Any]) -> Any:
    *arguments, result = map(numba_type, function.__annotations__.values())
    return result(*arguments)


def kernel(function: F) -> F:
    """A function that only other kernels call. It takes numbers and structs, not arrays."""
    symbol, declared = f"{function.__module__}.{function.__name__}", _signature(function)
    # The two sides of a C call disagree on a boolean's width, so one is returned as a number.
    signature = types.int64(*declared.args) if declared.return_type == types.boolean else declared

    def build(cache: bool) -> None:
        compiled = numba.cfunc(signature, cache=cache, **OPTIONS)(function)
        add_symbol(symbol, compiled.address)
        _compiled[symbol] = compiled

    _waiting.append(build)
    return cast(F, types.ExternalFunction(symbol, signature))


class _Inline(numba.core.registry.CPUDispatcher):
    """Compiled when a caller first needs it, and for its own signature whatever the caller's types."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        if not self.overloads:
            self.compile(_signature(self.py_func))
            self.disable_compile()
        return super().get_call_template(args, kws)


def inline(function: F) -> F:
    """A function that is merged into the kernels that call it."""
    options = {"nopython": True, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, _Inline(function, targetoptions=OPTIONS | options))


def entry(function: F) -> F:
    """A kernel that Python calls, once `build_all` has run. It releases the GIL."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS)(function)

    def build(cache: bool) -> None:
        if cache:
            compiled.enable_caching()
        compiled.compile(_signature(function))
        compiled.disable_compile()

    _waiting.append(build)
    return cast(F, compiled)


@intrinsic
def call_at(typing: Any, address: Any, struct: Any, first: Any, second: Any) -> Any:
    """Call a kernel of a struct and two integers by its address, which need not be known when the caller is built."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function = ir.FunctionType(context.get_value_type(types.none), [value.type for value in arguments[1:]])
        return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), arguments[1:])

    return types.none(types.int64, struct, types.int64, types.int64), generate


def address_of(function: Any) -> int:
    """Of a kernel that has been built."""
    return _compiled[function.symbol].address


def build_all(cache: bool) -> None:
    """Compile the kernels imported so far, or load them from `CACHE`."""
    collecting = gc.isenabled()
    gc.disable()  # numba makes millions of objects that last; looking through them again and again is wasted
    try:
        while _waiting:
            numba.config.reload_config()  # or the first compilation would undo the next line
            numba.config.CACHE_DIR = str(CACHE)
            _waiting[0](cache)
            del _waiting[0]
    finally:
        if collecting:
            gc.enable()
        numba.config.CACHE_DIR = os.environ.get("NUMBA_CACHE_DIR", "")
