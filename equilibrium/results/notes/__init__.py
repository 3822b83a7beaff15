"""What a result leans on, what an edit did besides, and which input had no effect."""
