"""The widgets: the menu, the study panel, the explorer, the example city and the print layout."""
