"""A number with its noun, for the terminal and the report alike."""


def counted(count: int, noun: str) -> str:
    """Such as "1 run" or "2 classes"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")
