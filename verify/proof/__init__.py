"""Exact equivalence of functions, relations and long cascades, and certificates of it."""
