"""Learners of underlying forms, from surface forms and their morphemes.

In `si2dla` and `si2dla_nc`, every word is in reading order, so a context is the segment before.

Learning rules takes seconds, so `paradigms` first compares lexicons by an estimate: the cost of
unordered rules that may look at underlying or surface neighbours. From several ways to cut the
words, it moves cuts and takes alternations the other way round while the estimate falls. The best
lexicons then get ordered rules, and are judged by those and by their estimates together.

lexicons    what a lexicon costs, and each morpheme's shapes under it
moves       first guesses, and the lexicons next to one
estimates   what its rules would cost; `conditions` finds their contexts
shortlist   the lexicons with the best estimates
solver      their ordered rules, and the choice among them
"""
