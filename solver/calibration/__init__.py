"""The drivers' behaviour fitted to the cars counted at existing lots."""
