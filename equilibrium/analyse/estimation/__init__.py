"""Bayesian estimation: the likelihood, the mode, the chains and what follows from them."""
