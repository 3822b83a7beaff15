"""From the sectors' ledger entries to budgets, market clearing, GDP and identities."""
