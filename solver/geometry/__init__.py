"""Geometry in ground metres: the local projection, cleaning of shapes, and joining lines into networks."""
