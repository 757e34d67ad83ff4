"""Equivalence of functions, by the delay between their outputs."""
