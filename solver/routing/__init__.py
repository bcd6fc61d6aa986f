"""Routing: the minutes and km of every drive and ride, before any price is put on them."""
