"""An instance on its way to a worker."""

import pickle
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from gga.model.instance import Instance


@dataclass(frozen=True)
class Source:
    """An instance as it travels to a worker, which for a built-in solver needs no file: pickled, or as a recipe."""

    name: str
    fingerprint: str
    path: Path | None = None
    pickled: bytes | None = None
    recipe: tuple[str, int, int | None, int] | None = None

    @property
    def identity(self) -> object:
        """Equal for the same instance in two classes, whatever it is called there."""
        return self.recipe or self.fingerprint

    def instance(self) -> Instance:
        return _generated(*self.recipe) if self.recipe else pickle.loads(self.pickled or b"")


@lru_cache(maxsize=128)
def _generated(class_name: str, seed: int, requests: int | None, number: int) -> Instance:
    import generators

    return generators.generate(class_name, seed, requests, number=number)
