"""Learners of underlying forms, from surface forms and their morphemes.

In `si2dla` and `si2dla_nc`, every word is in reading order, so a context is the segment before.
`paradigms` takes these steps:

lexicons    what a lexicon costs, and each morpheme's shapes under it
moves       first guesses, and the lexicons next to one
estimates   what its rules would cost; `conditions` finds their contexts
shortlist   the lexicons with the best estimates
solver      their ordered rules, and the choice among them
"""
