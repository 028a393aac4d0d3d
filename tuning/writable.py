"""Refusing a place that could not be written to, before any work is spent on what should go there."""

from pathlib import Path

from gga.errors import InputError


def require_folder(path: Path | None) -> None:
    """Refuse a folder that could not be made or written to. It is not made yet."""
    if path is None:
        return
    nearest = next(folder for folder in (path, *path.absolute().parents) if folder.exists())
    if not nearest.is_dir():
        raise InputError(f"{path}: cannot be a folder, as {nearest} is a file; choose another name")
    probe(nearest, path)


def probe(folder: Path, wanted: Path) -> None:
    """Refuse `wanted` unless a file can be made in `folder`. Permission bits do not tell of read-only mounts."""
    from tempfile import TemporaryFile

    try:
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{wanted}: cannot write in {folder} ({error.strerror}); choose another folder") from None
