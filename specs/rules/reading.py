"""From the text of a rule to what it means."""

from collections.abc import Collection, Iterator, Sequence

from .. import limits
from ..notation.ambiguity import NO_COPIES, bracketed_segments, check_indices
from ..notation.names import Names
from ..notation.patterns import Break
from ..notation.positions import NUCLEUS
from ..notation.scope import NameScope
from ..notation.syntax import AmbiguityError, RuleError, parse_contexts, parse_rule
from ..notation.terms import Edge, Term, Terms, listed, terms_in
from ..notation.trees import Many, Options
from ..sounds.tones import is_tone
from .groups import Entry
from .rule import Copy, Rewrite, Rule, Slot
from .sources import read_change
from .vowels import keeping_prosody

_MISPLACED = "* and # belong in the context, after the /"
_PARSED = (
    "breaks and weight follow from the shapes of syllables, so no rule can write them. If the dot "
    "is a segment, list it in outputs = ['.']"
)


def read_rule(
    entry: Entry, exceptions: Sequence[str], scope: NameScope, transparent: Collection[str]
) -> Rule:
    doubts = [
        e for text in (entry.text, *exceptions) for e in bracketed_segments(text, scope.spelled)
    ]
    scope.ambiguities += doubts
    try:
        return _read_rule(entry, exceptions, scope, transparent)
    except RuleError as error:
        if doubts:  # It makes no sense as notation, so the segment was probably meant.
            raise doubts[0] from error
        raise


def _read_rule(
    entry: Entry, exceptions: Sequence[str], scope: NameScope, transparent: Collection[str]
) -> Rule:
    text, parsed = entry.text, parse_rule(entry.text)
    focus, change = scope.read(parsed.focus, text), scope.read(parsed.change, text, written=True)
    contexts = tuple((scope.read(a, text), scope.read(b, text)) for a, b in parsed.contexts)
    unless = tuple(
        (scope.read(a, given), scope.read(b, given))
        for given in exceptions
        for a, b in parse_contexts(given)
    )
    tier = None if entry.tier is None else scope.segment_terms(entry.tier)
    rewrites = []
    for slots, items in _paired_off(focus, change, text):
        if tier is not None:
            _check_tier(slots, tier, scope, text)
        rewrite = Rewrite(slots, read_change(items, slots, scope, text))
        check_syllable_copies(rewrite, tuple(items), scope, text)
        rewrites += keeping_prosody(rewrite, scope)
    rule = Rule(text, tuple(rewrites), focus, contexts, unless, tier, frozenset())
    _check_variables(rule, change, scope)
    matches = (focus + sum((*c, *u), ()) for c in contexts for u in unless or [()])
    check_indices(matches, change, scope, text)
    _note_expansions(rule, scope)
    _note_stress(rule, scope)
    mentioned = {s for term in (*rule.matched, *terms_in(change)) for s in listed(term)}
    mentioned.update(s for term in tier or () for s in listed(term) if is_tone(s))
    passed_over = frozenset(transparent).difference(mentioned)
    return rule._replace(transparent=passed_over, sees_tones=any(map(is_tone, mentioned)))


def _paired_off(
    focus: Terms, change: Terms, text: str
) -> Iterator[tuple[tuple[Slot, ...], list[Term | Options]]]:
    sides = [(focus, change)]
    # {a b, c} -> {d, ∅} pairs its options off.
    if len(focus) == len(change) == 1:
        one, other = focus[0], change[0]
        if isinstance(one, Options) and isinstance(other, Options):
            if len(one.options) != len(other.options):
                raise RuleError("sets on the two sides must be of one size", text)
            sides = list(zip(one.options, other.options, strict=True))
    for one, other in sides:
        written = [part for part in other if isinstance(part, Term | Options)]
        if Break() in other or any(t.roles not in (None, NUCLEUS) for t in terms_in(other)):
            raise RuleError(_PARSED, text)
        if len(written) < len(other):
            raise RuleError(_MISPLACED, text, advise=True)
        yield from ((slots, written) for slots in _foci(one, text) if slots or written)


def _foci(parts: Terms, text: str) -> list[tuple[Slot, ...]]:
    """The sequences of slots that a focus allows."""
    found: list[tuple[Slot, ...]] = [()]
    for part in parts:
        if isinstance(part, Many | Edge):
            raise RuleError(_MISPLACED, text)
        if isinstance(part, Break):
            raise RuleError("a break belongs in the context, after the /", text)
        options: list[tuple[Slot, ...]] = [((part,),)] if isinstance(part, Term) else []
        if isinstance(part, Options):
            options = [slots for option in part.options for slots in _foci(option, text)]
            if all(len(slots) == 1 and slots[0][0].roles is None for slots in options):
                options = [(sum((slots[0] for slots in options), ()),)]
        limits.check("arcs", 1000 * len(found) * len(options), "the size of a rule's focus")
        found = [head + option for head in found for option in options]
    if any(len(slots) > 1 and any(slot[0].whole for slot in slots) for slots in found):
        raise RuleError("σ stands alone in a focus; put the others in the context", text)
    return found


def _matching(terms: Sequence[Term], among: frozenset[str], scope: NameScope) -> frozenset[str]:
    return frozenset[str]().union(*(scope.matcher.matching(term, among, {}) for term in terms))


def _check_tier(slots: Sequence[Slot], tier: Slot, scope: NameScope, text: str) -> None:
    if len(slots) != 1:
        raise RuleError("a rule on a tier must change exactly one segment", text)
    if not any(pair for term in slots[0] for pair in term.variables()):
        targets = _matching(slots[0], scope.universe, scope)
        if targets and not _matching(tier, targets, scope):
            raise RuleError("what the rule changes must be on its tier", text)


def _check_variables(rule: Rule, change: Terms, scope: NameScope) -> None:
    written = list(terms_in(change))
    for sides in rule.unless:
        scope.check_variables(sum(sides, ()), rule.label)
    for before, after in rule.contexts:
        matched = rule.focus + before + after
        scope.check_variables(matched + change, rule.label)
        needed = {pair[0] for term in written for pair in term.variables()}
        if needed and (loose := needed - {v for t in terms_in(matched) for v, _ in t.variables()}):
            raise RuleError(f"{min(loose)} must also stand in the focus or the context", rule.label)
        for term in written:
            if term.key and term.key not in {t.key for t in terms_in(matched, certain=True)}:
                cause = "a copy needs its original in the focus or the context, and not optional"
                raise RuleError(cause, rule.label, term.column)


def _note_expansions(rule: Rule, scope: NameScope) -> None:
    """In textbooks, only the longest expansion of a rule with parentheses applies. That shows where
    they count from an edge, and hold what the rule could change."""
    loose = (context for context in rule.contexts if (Edge(),) not in context)
    anchored = (side for context in loose for side in context if Edge() in side[:1] + side[-1:])
    optional = [
        term
        for side in anchored
        for part in side
        if isinstance(part, Options) and () in part.options
        for term in terms_in((part,))
    ]
    if optional and not rule.unless:
        targets = _matching(list(terms_in(rule.focus)), scope.universe, scope)
        if _matching(optional, targets, scope):
            scope.note(
                "the rule applies wherever it matches, with or without what is in parentheses. For "
                "the longest expansion alone, give each its own context and limit the shorter, as "
                "in _ C₀ V C₀ #, # C₀ _ C₀ #",
                rule.label,
            )


def _note_stress(rule: Rule, scope: NameScope) -> None:
    """Say where σ is only its vowel, and where an exact letter misses a stressed one."""
    if any(slots and slots[0][0].whole and not change for slots, change in rule.rewrites):
        scope.note("σ changes only its vowel, so the consonants stay", rule.label)
    named = {s for term in rule.matched if not term.marks for s in listed(term)}
    stressed = {"ˈ" + s for s in named} & scope.segments if "ˈ" in scope.signs else set[str]()
    writes = any(f == "stress" for item in rule.written() for f, _ in item.values)
    if (missed := sorted(stressed - named)) and not writes and not scope.matcher.prosody.marks:
        plain = missed[0][1:]
        scope.note(f"{plain} is not ˈ{plain}; for both, write {{{plain}, ˈ{plain}}}", rule.label)


def check_syllable_copies(rewrite: Rewrite, change: Terms, names: Names, text: str) -> None:
    """After the arrow, σ is only the vowel of the syllable, so it must stand alone on each side."""
    if not (syllables := [term for term in terms_in(change) if term.whole]):
        return
    sources = [item.source for item in rewrite.change]
    if len(sources) > 1 or not all(isinstance(source, Copy | RuleError) for source in sources):
        cause = f"{NO_COPIES}. To write beside a syllable, use its edge, as in ∅ -> ʔ / _ ."
        names.ambiguities.append(AmbiguityError(cause, text, syllables[0].column))
