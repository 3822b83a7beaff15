"""Inflation of 6% a quarter is more than Calvo prices that are never indexed can keep up with."""

from models import textbook

economy = textbook.economy().with_parameters({"central_bank.inflation_target": 1.06})
