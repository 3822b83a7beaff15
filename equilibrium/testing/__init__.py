"""Properties to assert of your own sectors, and parameter values for hypothesis to draw."""

from equilibrium.testing.books import Tally, assert_books_close
from equilibrium.testing.edits import assert_edits_equal_typing
from equilibrium.testing.invariances import (
    assert_halves_change_nothing,
    assert_same_behaviour,
    assert_trend_of_one_changes_nothing,
    assert_units_change_nothing,
)
from equilibrium.testing.parameters import parameter_values

__all__ = [
    "Tally",
    "assert_books_close",
    "assert_edits_equal_typing",
    "assert_halves_change_nothing",
    "assert_same_behaviour",
    "assert_trend_of_one_changes_nothing",
    "assert_units_change_nothing",
    "parameter_values",
]
