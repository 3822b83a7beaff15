"""The policy rate does not respond to inflation at all."""

from models import textbook

economy = textbook.economy().with_parameters({"central_bank.inflation_response": 0})
