"""Exact equivalence of functional machines, and certificates of it."""
