"""The exact search, which ends in a proof."""
