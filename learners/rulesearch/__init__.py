"""The learner `rules`: ordered rules over natural classes, from real word lists.

A grammar costs what it takes to write its rules, and to correct the words that they get wrong.

1. Align each word with its surface form. The edits suggest changes.
2. For each change, find every site where it would help or harm, and the context that saves most.
   The contexts of common processes are cheap, and always tried.
3. Run the best few rules on the words, and keep one that pays. Repeat: first as if there were few
   words, so that broad rules come first, and then at full weight.
4. Revise: reorder the rules, drop those that no longer pay, and take some out to learn them again
   now that the others stand.
5. Word each rule as a phonologist would, within what the sample fixes.
6. Report the exceptions, the optional rules, and what the sample leaves open.

The sample   charts, inventory           its features, its syllables, and its segments as numbers
A rule       changes, views, classes,    what it does, what it looks at, what it can name, and all
             drafts                      of these together
             letters                     a vowel with its stress and tone, or without
Costs        costs, priors               here and in `underlying`
Distances    distances, windows          of many words at once, and of one long word
Steps 1, 2   sites, problems, contexts, proposals
Steps 3, 4   analyses, growing, search   onestep, where nearly every segment changes
Step 5       wording, phrasings, generalizing
Step 6       details
learner      the steps in order, and the optional rules
Stopping     effort, learning            the budget of work and Ctrl-C, here and in `underlying`
"""
