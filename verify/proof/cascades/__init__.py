"""Questions on a long cascade: sets of words are carried through it one rule at a time."""
