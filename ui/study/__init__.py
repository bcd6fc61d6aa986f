"""The study panel: from a city's layers to a report."""
