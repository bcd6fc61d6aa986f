"""Construction and local search: good plans quickly, without a proof."""
