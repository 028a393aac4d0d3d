"""How kernels are compiled and cached. Every private numba option that the project uses is here."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import CPUDispatcher
from platformdirs import user_cache_path

from gga.kernel.struct import numba_type

F = TypeVar("F", bound=Callable[..., Any])


def _cache_folder() -> Path:
    """numba notices neither a change to a callee in another file nor bounds checking, so the folder's name does."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return Path(os.environ.get("GGATUNE_CACHE_DIR") or user_cache_path("ggatune")) / digest.hexdigest()[:16]


CACHE = _cache_folder()


class Kernel(CPUDispatcher):
    """Compiled on first use, and once: for the signature in its annotations, whatever the caller's types."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        # Kernels allocate nothing, so they need no reference counting (`_nrt`), which would dominate their time.
        options |= {"nopython": True, "_nrt": False, "no_cfunc_wrapper": True}
        super().__init__(function, targetoptions={**options, "error_model": "numpy"})

    @property
    def signature(self) -> Any:
        *arguments, result = map(numba_type, self.py_func.__annotations__.values())
        return result(*arguments)

    def load(self) -> None:
        if not self.overloads:
            self.compile(self.signature)
            self.disable_compile()

    def is_cached(self) -> bool:
        return bool(self.overloads) or self._cache.load_overload(self.signature, self.targetctx) is not None

    def get_call_template(self, args: Any, kws: Any) -> Any:
        self.load()
        return super().get_call_template(args, kws)

    def _compile_for_args(self, *args: Any) -> Any:
        self.load()
        return self


def kernel(function: F) -> F:
    """A function that only other kernels call."""
    return cast(F, Kernel(function, no_cpython_wrapper=True))


def inline(function: F) -> F:
    """A small kernel that is merged into its callers."""
    return cast(F, Kernel(function, no_cpython_wrapper=True, forceinline=True))


def entry(function: F) -> F:
    """A kernel that Python calls. It releases the GIL, and is cached on disk with all that it calls."""
    compiled = Kernel(function, nogil=True)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE)
    try:
        compiled.enable_caching()
    except RuntimeError:  # no folder can be written, so each process compiles for itself
        pass
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast(F, compiled)
