"""What sectors agree between them: markets, default, collateral and terms."""
