"""One description length for rules, exceptions and lexicons. A unit is roughly a bit.

A grammar costs what it takes to write its rules and its lexicon, and to correct each word that it
gets wrong. So a rule stays only if it saves more in corrections than it costs.
"""

import math

RULE = 8
"""The arrow and the slash. With a focus and a change, a rule then needs two examples to pay."""
CROWDING = 0.5
"""What each rule adds to the cost of the next, since each must be ordered against the others."""
READABLE, UNREADABLE = 20, 4
"""Past this many rules, each adds this much more: nobody takes in a longer grammar, and what it
would still explain is better read as a list of exceptions."""
SEGMENT = 6
"""Picking one of some 60 segments."""
FEATURE = 4
"""Less than a segment, so that a natural class beats a list; two features cost more than one."""
MAJOR_FEATURE = 3
"""Sonorant, continuant, voice and nasal define classes that real rules use often."""
SYLLABICITY = 2
"""C and V are the commonest classes of all. Beside a feature, they cost nothing."""
ANY_FOCUS = 4
"""A rule that changes any segment at all is rarer than one for a major class."""
ANY_SEGMENT = 3
"""A context that passes over a segment, whatever it is, is less natural than one with C or V."""
RARE_FEATURE = 6
"""One that textbooks seldom use, such as delayed release."""
MINOR_FEATURE = 8
"""The minus value of a feature that few sounds have, such as [-tap], is mostly an accident."""
MIXED = 2
"""What a class adds that has vowels and consonants only through the chart's filler values."""
EDGE = 2
"""A word edge is as common a context as C or V, and being narrower it wins a tie with them."""
BOUNDARY = 2.5
"""Most rules do not care where one morpheme ends. It is less than `ANY_SEGMENT`, or a context would
rather pass over a boundary than name it."""
MARKED_BOUNDARY = 1.5
"""A user who marks the boundaries expects them to matter, so they win a tie with the word edge."""
NEGATION = 3
"""What "any but" adds to a segment, and "or the edge" to a class."""
DISTANCE = 2
"""Each step from the focus to a part of the context: near contexts are likelier."""
SHARED_VALUE = 1
"""Taken off a context that has the value which the rule writes, since assimilation is common."""
USUAL_CONTEXT = 3.5
"""All the context of a common process: a little less than one neighbouring C or V."""
SYLLABLE_POSITION = 7
"""A break, a weight or a role in the syllable: a little more than {C, #} as a neighbour."""
LEAP = 1.5
"""In a rule's last wording, each doubling of a context beyond the segments that were seen in it."""
MANNER = 2.5
"""Taken off there for stops, fricatives and voiced obstruents."""
UNRELATED = 3
"""Added there for voicing as the context of a consonant whose own voicing does not change."""
NEAREST = 2
"""Each pair of a list in which segments become the nearest sounds with some value."""
VARIABLE = 7
"""A feature that is copied, or an index. Written twice, it must not undercut a fixed value."""
TIER = 4
"""Looking past segments, on top of naming those that count."""
ITERATION = 2
"""Applying to its own output."""
UNDOING = 12
"""A grammar in which one rule takes back what another did is likely a wrong analysis."""

TIE = 0.05
"""Below any real difference in cost, so that it only chooses among equals."""
RIVALRY = 3
"""Grammars that differ by no more than one feature's cost are about as good."""

WORD = 4
"""Saying that a word is an exception."""
DELETION = 8
"""Saying where in the word."""
INSERTION = 14
"""Saying where, and which segment."""
SUBSTITUTION = 7
"""Saying where, and then one more for each feature that differs, up to…"""
MOST_FEATURES = 4
"""…this many. It stays below an insertion, or deleting a wrong segment would count as progress."""
OTHER_SYLLABICITY = 2
"""What a vowel for a consonant adds, so that alignments keep syllables."""

STEM_SEGMENT = 5
"""A segment of a stem, out of the 30 or so of one language."""
AFFIX_SEGMENT = 2
"""Less, so that what all stems share is put in the affixes, as a linguist would."""
ENTRY = 2
"""That a morpheme has a form of its own."""
NARROW_SOURCE = 8
"""Each sound that is derived from one with a narrower distribution."""
LONE_DELETION = 6
"""If the vowel, or the consonant, that comes and goes is always the same, it is rather inserted."""
ODD_SOURCE = 6
"""An underlying sound that is a rarer one than what it becomes."""
ARBITRARY = 10
"""Each change of a consonant that is no assimilation, weakening or neutralization in a coda."""
PHONEME = 10
"""Each segment of the language, unless it is only ever inserted or an allophone."""
UNFAITHFUL = 1
"""Each kind of edit that the words of a stem need, so that of two analyses that are about as
short, the less abstract one wins."""
MEMBER = 8
"""Naming one more stem in a class that has an allomorph."""
ONE_OFF = 1000
"""A rule that changes one stem alone says no more than an exception, and so never pays."""

_FEW_CHANGES, _VERY_FEW_CHANGES, _SHORT_LIST = 24, 6, 100
_MOST_TRUST, _NOISY = 4, 0.1
NOISY_DATA = 1 / 3
"""Where exceptions are common, it takes fewer bits to say which words they are."""
CLEAN_DATA = 3
"""How many times more an exception costs in a problem set, whose author has left out noise."""


def stem(length: int) -> int:
    """A stem of one segment is rather what is left after too large an affix."""
    return STEM_SEGMENT * (3 if length == 1 else length)


def trust(words: int, changed_words: int) -> int:
    """How many times more an exception costs. A short list was chosen to show something, so even
    one of its words counts."""
    few = _FEW_CHANGES if words <= _SHORT_LIST else _VERY_FEW_CHANGES
    return min(_MOST_TRUST, math.ceil(few / max(changed_words, 1)))


def is_noisy(words: int, exceptions: int) -> bool:
    """Whether so many words are exceptions that much of what helps is luck. In a short list they
    rather show that a rule is missing."""
    return words > _SHORT_LIST and _NOISY * words < exceptions < words / 2


def ordering_cost(earlier_rules: int) -> float:
    return CROWDING * earlier_rules + UNREADABLE * max(0, earlier_rules - READABLE)
