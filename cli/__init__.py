"""The parkride command."""
