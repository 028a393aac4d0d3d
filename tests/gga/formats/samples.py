"""The small files in `stored/`. Those of a numbered version stay as they are, so that old files keep opening."""

from pathlib import Path

STORED = Path(__file__).parent / "stored"


def stored(name, *replacements):
    """A stored file's text, with each (old, new) pair of arguments replaced."""
    text = (STORED / name).read_text(encoding="utf-8")
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text
