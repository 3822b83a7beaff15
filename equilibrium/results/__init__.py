"""One solution: its responses, moments, accounts, notes, diagnoses and paths."""
