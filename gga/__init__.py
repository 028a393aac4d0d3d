"""Pickup and delivery with time windows, several depots and a mixed fleet.

`__init__.pyi` lists the public names. Each is imported on first use, so that commands and workers start quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
