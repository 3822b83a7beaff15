"""Why an economy has no unique stable solution, and what would cure it."""
