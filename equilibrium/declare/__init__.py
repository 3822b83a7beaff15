"""Stage 1: what a sector says about itself: parameters, markets, problem and ledger entries."""
