"""The commands, grouped by the question that they answer."""
