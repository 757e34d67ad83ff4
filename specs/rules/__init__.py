"""Textbook rules: their syntax, what they mean over an inventory, and how they apply."""
