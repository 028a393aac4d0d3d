"""Pickup and delivery with time windows, several depots and a mixed fleet."""

from gga.version import __version__

__all__ = ["__version__"]
