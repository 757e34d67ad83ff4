"""Learners of underlying forms, from surface forms and their morphemes.

`paradigms` seeks the lexicon that is shortest together with its rules, at the costs of
`rulesearch.costs`. Learning rules takes seconds, so an estimate chooses which lexicons get them:
the cost of unordered rules that may look at underlying or surface neighbours.

0. If stress or tone follows from the shape of the words, take it off and keep the rules for it.
1. Try a few segmentations of the words, and take the stems from the best inflection.
2. While the estimate falls, respell an affix or take an alternation the other way round in all
   stems. When neither helps, move a cut, or make an affix one with a stem.
3. Learn ordered rules for the best lexicon; then the lexicon for the rules, and so on in turn.
4. Do the same for the reverse of each rule and for the best neighbours, until none is better by
   its rules and its estimate together.
5. Invert the rules, for the stems that still have exceptions.
6. Try boundaries between the morphemes.
7. Do all that again without some words, and predict those.

Costs        lexicons                 a lexicon's cost, and each morpheme's shapes under it
             directions, distribution the signs that an alternation goes the other way
Estimates    estimates, conditions    the rules, and the context of each
Step 0       prosody
Steps 1, 2   shortlist, moves
Steps 3, 4   solver
Step 5       exact                    affixes and known, for rules that the user gives
Steps 6, 7   attempts
paradigms    the report; morphemes    their names, and the user's cuts and forms
boundaries   the sign between morphemes, in rules that the user gives

`phonemes` asks the search for rules which sound of a group is basic, after `distribution` has found
the minimal pairs and the environments. The other modules are the published learners `si2dla` and
`si2dla_nc`. There, every word is in reading order, so a context is the segment before.
"""
