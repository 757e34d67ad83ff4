"""The learner `rules`: ordered rules over natural classes, from real word lists.

sites       aligns the pairs, and lays all positions out as bits
operations  what a rule may do at a position
conditions  what a rule may ask of a position, and a quick search among those
simplest    z3's exact search among them
tiers       which tiers are worth trying
wording     a rule's cost and text
proposals   the best next rules for the errors that are left
ordering    the search for a sequence of rules
coverage    rows for segments that the chart lacks
building    the finished grammar
"""
