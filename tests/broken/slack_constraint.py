"""Borrowers are too patient to want a mortgage at the bank's rate, so their limit cannot bind."""

from models import gerali

economy = gerali.economy().with_parameters({"impatient.discount": 0.989})
