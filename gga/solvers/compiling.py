"""Getting the kernel ready before a search's clock starts."""

import hashlib
import sys
from contextlib import ExitStack
from functools import cache
from importlib import import_module
from pathlib import Path
from threading import Lock

from gga.kernel import jit
from gga.kernel.operators import FROM_PAPERS
from gga.solvers.config import Config
from gga.solvers.parameter import Params

PARTS = {
    "core": ("breeding", "replacement", "fleet", "editing"),
    "alns": ("alns",),
    "papers": ("papers.hooks",),
}
_building = Lock()


def uses_papers(params: Params) -> bool:
    return any(params[group.name][option.name] for group, options in FROM_PAPERS.items() for option in options)


def part_needed(config: Config) -> str:
    """A configuration waits for no kernel that it does not use."""
    if config.solver == "gga" and uses_papers(config.params):
        return "papers"
    return "alns" if config.solver == "alns" else "core"


@cache
def load_kernel(part: str) -> None:
    """From the cache, or else compiled, which one process does while the others wait."""
    if part != "core":
        load_kernel("core")
    for module in PARTS[part]:
        import_module(f"gga.kernel.{module}")
    ready = _marker(part)
    with _building, ExitStack() as stack:
        cached = ready.exists()
        if not cached:
            from filelock import FileLock

            print(f"Compiling the solver ({part}). This takes under a minute, and happens once.", file=sys.stderr, flush=True)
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


def _marker(part: str) -> Path:
    """numba keeps a cache per installation and per Python, and so the note that it is complete is one too."""
    source = Path(jit.__file__)
    identity = f"{part} {source.resolve()} {source.stat().st_mtime} {sys.version_info[:2]}"
    return jit.CACHE / f"{hashlib.sha256(identity.encode()).hexdigest()[:16]}.ready"
