"""Taxes ignore the public debt, and the central bank will not inflate it away."""

from models import textbook
from sectors import Government

economy = textbook.economy().add(Government(bonds="bonds", debt_response=0.0))
