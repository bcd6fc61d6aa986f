"""Routing: the minutes and km of every drive and ride, before they are priced."""
