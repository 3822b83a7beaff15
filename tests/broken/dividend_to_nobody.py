"""Retailers pay their profit on a link that no household is on."""

from models import textbook
from sectors import Retailers

economy = textbook.economy().replace(retailers=Retailers(owners="shareholders"))
