"""Gerali's economy needs more than the Taylor principle: a response of 1.6 is too weak."""

from models import gerali

economy = gerali.economy().with_parameters({"central_bank.inflation_response": 1.6})
