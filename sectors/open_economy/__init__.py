"""Sectors of a small open economy: cohorts, traded goods, bargaining, service banks, the world."""
