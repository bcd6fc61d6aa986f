"""Pricing: the generalised cost of each way to travel."""
