"""Grammars that forbid: bans on what a word may contain."""
