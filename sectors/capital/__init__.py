"""Capital, whoever owns it, and how it is built."""
