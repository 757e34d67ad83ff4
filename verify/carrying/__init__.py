"""Sets of words, carried through a cascade one rule at a time."""
