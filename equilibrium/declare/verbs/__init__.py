"""The ``me`` of ``Sector.declare``, with which a sector describes itself."""
