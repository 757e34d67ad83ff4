"""Sets of words: their classes, and the bans that describe them."""
