"""Learners of sets of words, from words that are well formed."""
