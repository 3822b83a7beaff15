"""Stage 5: responses, moments, accounts and estimation."""
