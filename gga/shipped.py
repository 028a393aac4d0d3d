"""Where the shipped presets, studies and tuned configurations lie."""

from pathlib import Path


def shipped(folder: str) -> Path:
    """A folder of `configs/`, which is inside this package in a wheel and beside it in a checkout."""
    package = Path(__file__).parent
    return (package if (package / "configs").is_dir() else package.parent) / "configs" / folder
