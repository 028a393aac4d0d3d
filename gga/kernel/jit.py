"""Declaring kernels, and loading their machine code.

numba compiles each kernel once, as a C function of the one signature in its annotations (`compiler.py`). The machine
code is kept in the user's cache folder, so later processes load it in milliseconds and never import numba.
"""

import ctypes
import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from importlib import import_module
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar, cast

import llvmlite
from llvmlite import binding as llvm
from platformdirs import user_cache_path

F = TypeVar("F", bound=Callable[..., Any])

PARTS = {
    "core": ("breeding", "replacement", "fleet", "editing"),
    "alns": ("alns",),
    "papers": ("papers.hooks",),
}
"""Modules that are compiled together, with all that they import. A search waits for no part that it does not use."""

CHECKS_BOUNDS = os.environ.get("NUMBA_BOUNDSCHECK", "0") != "0"

_C_TYPES = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool, None: None}
_declared: list["Kernel"] = []
_loaded: set[str] = set()
_loading = RLock()


class Kernel:
    """Callable from other kernels and, once its part is loaded, from Python, where it releases the GIL."""

    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        self.function, self.inline = function, inline
        self.symbol = f"{function.__module__}.{function.__name__}"
        self.part = next((part for part in PARTS if function.__module__.startswith(f"gga.kernel.{part}")), "core")
        self.address = 0
        self._call: Any = None
        _declared.append(self)

    def bind(self, address: int) -> None:
        *arguments, result = (_C_TYPES.get(kind, ctypes.c_void_p) for kind in self.function.__annotations__.values())
        self.address, self._call = address, ctypes.CFUNCTYPE(result, *arguments)(address)  # type: ignore[arg-type]
        llvm.add_symbol(self.symbol, address)

    def __call__(self, *arguments: Any) -> Any:
        return self._call(*arguments)

    @property
    def _numba_type_(self) -> Any:
        from gga.kernel.compiler import type_of

        return type_of(self)


def kernel(function: F) -> F:
    """It takes numbers and structs, and may not allocate or raise."""
    return cast(F, Kernel(function, inline=False))


def inline(function: F) -> F:
    """A function that is merged into the kernels that call it. It may take arrays too."""
    return cast(F, Kernel(function, inline=True))


def address_of(function: Any) -> int:
    return function.address


def call_at(address: int, struct: Any, first: int, second: int) -> None:
    """In a kernel, call another by its address, which need not be known when the caller is compiled."""
    raise TypeError("only kernels can use call_at")


@cache
def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(llvm.get_host_cpu_name(), _features(), opt=3, jit=True)


def _features() -> str:
    try:
        return llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every platform
        return ""


@cache
def _engine() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())


@cache
def cache_folder() -> Path:
    """Named after all that the machine code depends on: the sources, the compiler, the processor and bounds checks."""
    facts = (llvmlite.__version__, llvm.get_process_triple(), llvm.get_host_cpu_name(), _features(), CHECKS_BOUNDS)
    digest = hashlib.sha256(repr(facts).encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return Path(os.environ.get("GGATUNE_CACHE_DIR") or user_cache_path("ggatune")) / digest.hexdigest()[:16]


def kernels_of(part: str) -> list[Kernel]:
    """Those with a symbol of their own, in an order that does not depend on what else has been imported."""
    for module in PARTS[part]:
        import_module(f"gga.kernel.{module}")
    return sorted((one for one in _declared if one.part == part and not one.inline), key=lambda one: one.symbol)


def load(part: str) -> None:
    """Make a part's kernels callable, compiling them if no process has yet."""
    with _loading:
        if part in _loaded:
            return
        if part != "core":
            load("core")
        if CHECKS_BOUNDS:
            import_module("gga.kernel.compiler").link_error_reporting()
        engine = _engine()
        engine.add_object_file(llvm.ObjectFileRef.from_data(_machine_code(part)))
        engine.finalize_object()
        for one in kernels_of(part):
            one.bind(engine.get_function_address(one.symbol))
        _loaded.add(part)


def _machine_code(part: str) -> bytes:
    """From the cache, or else compiled, which one process does while the others wait."""
    path = cache_folder() / f"{part}.bin"
    if code := _read(path):
        return code
    from filelock import FileLock

    from gga.kernel.linker import compile_part

    print(f"Compiling the solver ({part}). This takes under a minute, and happens once.", file=sys.stderr, flush=True)
    with ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path.with_suffix(".lock")))
            code = _read(path) or compile_part(part)
            path.with_suffix(".new").write_bytes(hashlib.sha256(code).digest() + code)
            path.with_suffix(".new").replace(path)
        except OSError as error:
            print(f"It cannot be kept ({error}); set GGATUNE_CACHE_DIR to a folder that can.", file=sys.stderr)
    return code or compile_part(part)


def _read(path: Path) -> bytes:
    """Empty unless the file is whole: damaged machine code would crash the process."""
    try:
        content = path.read_bytes()
    except OSError:
        return b""
    return content[32:] if hashlib.sha256(content[32:]).digest() == content[:32] else b""
