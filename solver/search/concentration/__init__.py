"""The article's heuristic, with the record of its stages."""
