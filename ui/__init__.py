"""The widgets: the menu, the example city and the explorer panel."""
