"""Banks by name, each fitted to the economy that it enters."""
