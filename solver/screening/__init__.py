"""Propose candidate sites along the rail lines, measure them, and screen them against the user's limits."""
