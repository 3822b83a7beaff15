"""The euro area, with long mortgages and banks that can fail, estimated for 1998 to 2009."""

from models.euro_area.baseline import VARIANTS, economy

__all__ = ["VARIANTS", "economy"]
