"""Spellings from other tools and from print, each with the spelling that works here."""

import re

_SLIPS = (
    (r"<->|↔", "a rule goes one way; for an exchange, write {{a, b}} -> {{b, a}}"),
    (r"\((?:->|→)\)", "write -> for the arrow, and (optional) after the rule"),
    (r"@->", "write -> for the arrow; a rule always takes the longest match"),
    (r"=+>|(?<![-\\])>(?!.*->)|⇒|➔|➝|−>|–>|—>", "write -> for the arrow"),
    (r"\|\|", "write / before the context"),
    (
        r"//|_.*\s!.*_|/.*/",
        "write (unless _ a) after the rule for an exception, and commas between contexts",
    ),
    (
        r"\.#\.|(?<![\w\\])\$|_\s*\]\s*(word|wd|ω)",
        "write # for a word edge, and . for that of a syllable",
    ),
    (
        r"\(([^()|]+)\|([^()|]+)[^()]*\)|\[([^][|]+)\|([^][|]+)[^][]*\]",
        "write a choice as {{{}, {}}}",
    ),
    (r"\|", "write a choice in braces with commas, as in {{a, i}}"),
    (r"([A-Z])[₀₁₂]?[⁰¹²³]", "write out the count, as in {0} ({0}) for one or two"),
    (r"(?<![\w\\])([A-Z]\w?)\+", "for one or more write {0} {0}*, and for a boundary {0} +"),
    (r"(?<![\w\\])([A-Z]\w?)\?", "write ({}) for an optional item"),
    (r"@(\w+)", "write a class without @, as {}"),
    (r"(?:->|→)\s*\*", "write ∅ for nothing"),
    (r"^\s*\*\s*(?:->|→)", "write ∅ for nothing"),
    (r"\.\.\.|…|(?<![\w\\])X(?!\w)", "write []* for any string of segments"),
    (r"(?<![\w\\])%(?!\w)", "write . for the edge of a syllable"),
    (r"<.*>|⟨", "angled brackets are not read; write one rule for each case"),
    (
        r"^\s*\S+\s+\S+(\s+\S+)*\s*(?:->|→)(\s+[1-9]){2,}",
        "put the numbers on classes: C1 V2 -> V2 C1",
    ),
    (r"(?<![\w\\])!(\w+)", "write [^{}] for any other segment"),
    (r"\[\s*(\w{1,2}(?:[ ,]+\w{1,2})+)\s*\]", "write a set of segments in braces with commas"),
    (r"^[^/]*(?:->|→)[^/]*_", "write / before the context"),
    (r"/[^_]*$", "mark the place of the focus in the context with _"),
)


def advice(text: str) -> str | None:
    """How to write what a faulty rule probably means."""
    for pattern, hint in _SLIPS:
        if found := re.search(pattern, text):
            parts = [part.strip() for part in found.groups() if part]
            return hint.format(*parts)
    return None
