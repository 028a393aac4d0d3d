"""Seeded instances: the sixty multi-depot classes, the unit-square family, and release times for any instance."""

from generators.arrivals import with_known, with_urgency
from generators.classes import CLASSES, generate
from generators.unit_square import unit_square

__all__ = ["CLASSES", "generate", "unit_square", "with_known", "with_urgency"]
