"""The equations that are derived for the user, and their standard form."""
