"""Getting the kernel ready before a search's clock starts."""

import hashlib
import sys
from contextlib import ExitStack
from functools import cache
from importlib import import_module
from pathlib import Path
from threading import Lock

from gga.kernel import jit

_MODULES = ("breeding", "replacement", "fleet", "alns", "editing")
_building = Lock()


@cache
def load_kernel() -> None:
    """From the cache, or else compiled, which one process does while the others wait."""
    for module in _MODULES:
        import_module(f"gga.kernel.{module}")
    ready = _marker()
    with _building, ExitStack() as stack:
        cached = ready.exists()
        if not cached:
            from filelock import FileLock

            print("Compiling the solver. This takes under a minute, and happens once.", file=sys.stderr, flush=True)
            try:
                ready.parent.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(ready.with_suffix(".lock")))
            except OSError as error:
                print(
                    f"It cannot be kept ({error}); set GGATUNE_CACHE_DIR to a folder that can be written.",
                    file=sys.stderr,
                )
                jit.build_all(cache=False)
                return
        jit.build_all(cache=True)
        if not cached:
            ready.touch()


def _marker() -> Path:
    """numba keeps a cache per installation and per Python, and so the note that it is complete is one too."""
    source = Path(jit.__file__)
    identity = f"{source.resolve()} {source.stat().st_mtime} {sys.version_info[:2]}"
    return jit.CACHE / f"{hashlib.sha256(identity.encode()).hexdigest()[:16]}.ready"
