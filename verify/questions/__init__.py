"""Questions about one grammar. Each is a construction, and then a proof."""
