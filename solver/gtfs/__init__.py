"""Import a GTFS feed as a rail layer and a station layer."""

from .importing import import_feed

__all__ = ["import_feed"]
