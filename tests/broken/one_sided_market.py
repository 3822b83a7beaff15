"""Households sell their hours in a market whose name is spelt another way."""

from models import textbook
from sectors import Household

economy = textbook.economy().replace(households=Household(labour="labor"))
