"""The shipped economies, one module a paper."""
