"""Grammars of constraints: bans on what a word may contain, and rankings of Optimality Theory."""
