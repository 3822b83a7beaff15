"""Two households of unequal patience save at one rate, with no limit and no friction."""

from models import textbook
from sectors import Household

economy = textbook.economy().add(Household(name="pensioners", discount=0.995, owns=None))
