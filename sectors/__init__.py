"""The library of sectors, their parts, and the kinds of market in which they meet.

The public names are listed in ``__init__.pyi``. Each loads on first use, for a quick start.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
