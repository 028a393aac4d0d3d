"""Keeping machine code between processes.

An entry's folder is named after all that the code depends on, and the entry begins with a checksum of its own name and
content. One that does not match is built again, since running it would crash the process.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import llvmlite
import numpy as np
from llvmlite import binding as llvm
from platformdirs import user_cache_path

CHECKS_BOUNDS = os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")
"""The one setting of numba's that reaches the compiler."""

_KERNEL = Path(__file__).parent.parent
SOURCES = {path.relative_to(_KERNEL).as_posix(): path.read_bytes() for path in sorted(_KERNEL.rglob("[!.]*.py"))}
"""The kernel's files as this process found them. These bytes are compiled, even if the files change meanwhile."""

_CHECKSUM_BYTES = 32


def processor_features() -> str:
    """The instruction sets that the code may use."""
    try:
        return llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every platform
        return ""


def _numba_release() -> bytes:
    """The file that states numba's version. Importing numba, or asking for its metadata, would slow each start."""
    spec = find_spec("numba")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("the solver needs numba, which is not installed", name="numba")
    return Path(spec.origin).with_name("_version.py").read_bytes()


@cache
def cache_folder() -> Path:
    """Named after all that the machine code depends on: the sources, the compiler, the processor and bounds checks."""
    compiler = (sys.implementation.cache_tag, _numba_release(), llvmlite.__version__, np.__version__)
    processor = (llvm.get_process_triple(), llvm.get_host_cpu_name(), processor_features())
    digest = hashlib.sha256(repr((compiler, processor, CHECKS_BOUNDS)).encode())
    for name, source in SOURCES.items():
        digest.update(f"{name} {len(source)}".encode() + source)
    root = os.environ.get("GGATUNE_CACHE_DIR") or user_cache_path("ggatune")
    return Path(root).absolute() / digest.hexdigest()[:16]


def machine_code(part: str, build: Callable[[], bytes]) -> bytes:
    """A part's code from the cache, or else from `build`, which one process calls while the others wait."""
    path = cache_folder() / f"{part}.bin"
    if code := _read(path):
        return code
    from filelock import FileLock

    why = "Its cached code is damaged. " if os.path.exists(path) else ""
    _tell(f"Compiling the solver ({part}). {why}This takes under a minute, and happens once.")
    with ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path.with_suffix(".lock")))
        except OSError as error:
            _cannot_keep(error)
            return build()
        if code := _read(path):
            return code
        code = build()
        try:
            _write(path, code)
        except OSError as error:
            _cannot_keep(error)
    return code


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _cannot_keep(error: OSError) -> None:
    _tell(f"It cannot be kept ({error}); set GGATUNE_CACHE_DIR to a folder that can.")


def _checksum(path: Path, code: bytes) -> bytes:
    """It covers the name too, so that whole code in the wrong place counts as damaged."""
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + code).digest()


def _write(path: Path, code: bytes) -> None:
    unfinished = path.with_suffix(".new")
    unfinished.write_bytes(_checksum(path, code) + code)
    unfinished.replace(path)


def _read(path: Path) -> bytes:
    """Empty unless the entry is whole."""
    try:
        content = path.read_bytes()
    except OSError:
        return b""
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return code if checksum == _checksum(path, code) else b""
