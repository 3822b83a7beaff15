"""What a result leans on, and what of its input had no effect."""
