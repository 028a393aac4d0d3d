"""Seeded instances: the sixty multi-depot classes."""

from generators.classes import CLASSES, generate

__all__ = ["CLASSES", "generate"]
