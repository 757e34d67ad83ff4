"""The learner `rules`: ordered rules over natural classes, from real word lists.

costs       the description length that ranks grammars, here and in `underlying`
inventory   the sample's segments as numbers, with their boundaries and archiphonemes
classes     every set of segments that a rule can name, at its cheapest
sites       where a change would bring a word nearer to its surface form
changes     what a rule may do
views       what it may look at: neighbours, or a tier
contexts    the best focus and context for a change
drafts      a rule's cost and text
proposals   the best next rules
search      growing, revising and reordering a grammar
simplest    z3's cheapest wording of a rule
learner     the steps in order, and the report
"""
