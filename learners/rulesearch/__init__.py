"""The learner `rules`: ordered rules over natural classes, from real word lists.

The search grows broad rules first. It then reorders and prunes them, replaces the pieces of one
process by one rule, and learns each rule again in other places, until nothing gets shorter. z3 then
looks for the cheapest wording of each rule for the changes that it makes. Of equally cheap
wordings, the one with a wide focus and a narrow context wins. Last, a rule is narrowed at a small
cost if many words all have the narrower class, and to vowels or to consonants if it has changed
only those.

costs       the description length that ranks grammars, here and in `underlying`
inventory   the sample's segments as numbers, with their boundaries and archiphonemes
classes     every set of segments that a rule can name, at its cheapest
sites       where a change would bring a word nearer to its surface form
changes     what a rule may do
views       what it may look at: neighbours, or a tier
contexts    the best focus and context for a change
drafts      a rule's cost and text
proposals   the best next rules
analyses    a list of rules run on the words
search      growing, revising and reordering a grammar
outcomes    what each segment becomes where nearly all change
onestep     rules for such words, which all read the input
simplest    z3's cheapest wording of a rule
wording     each rule in its final words
details     what each rule does, and the exceptions
learner     the steps in order, and the report
"""
