"""The errors that a caller may want to catch."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the line or key, the cause and the mend."""


class NoPlanError(InputError):
    """There is no plan to return: a `required` request found no place, or the exact solver cannot serve all."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The mend for an unknown name: the nearest known one, or else the known ones."""
    names = list(known)
    nearest = get_close_matches(word, names, n=1)
    if nearest:
        return f"did you mean {nearest[0]!r}?"
    return "known: " + ", ".join(names[:20]) + (", …" if len(names) > 20 else "")
