"""Compose DSGE economies from sectors."""
