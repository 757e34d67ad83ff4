"""Equivalence and inclusion of relations, with or without weights."""
