"""A file is a script. This follows it, statement by statement, as far as its first run."""
