"""Economies for hypothesis to draw from the library, and properties of money in them."""

from sectors.testing.money import assert_indexed_equals_real, assert_money_is_neutral
from sectors.testing.strategies import economies

__all__ = ["assert_indexed_equals_real", "assert_money_is_neutral", "economies"]
