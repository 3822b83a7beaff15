"""How wages are set."""
