"""Common phonological processes, as rules over Hayes's chart. The list is model-written."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...specs.frozen import FrozenDict


class Process(NamedTuple):
    rule: str
    needs: str = ""
    """Segments that a language with it has, besides p t k s m n l i a u."""
    shapes: str = ""
    """What gives it a chance: "prefix", "cluster" (a stem may end in two consonants),
    "consonant" (an affix may be one), or "open" (many stems end in a
    vowel)."""
    apply: str = "simultaneous"
    tier: str | None = None

    def entry(self, name: str) -> dict[str, Any]:
        """As a rule file has it."""
        tier = {} if self.tier is None else {"tier": self.tier}
        return {"name": name, "rule": self.rule, "apply": self.apply, **tier}


_SPREADS, _ANTICIPATES = "left-to-right", "right-to-left"
PROCESSES: Mapping[str, Process] = FrozenDict(
    {
        "final devoicing": Process("[-son] -> [-voice] / _ #", "b d ɡ"),
        "hiatus elision": Process("V -> ∅ / _ V", "", "open"),
        "postnasal voicing": Process("[-son -cont] -> [+voice] / [+nasal] _", "b d ɡ"),
        "nasal place assimilation": Process(
            "[+nasal] -> [αplace] / _ [-son -cont αplace]", "", "prefix"
        ),
        "spirantization of voiceless stops": Process("{p, t, k} -> {f, s, x} / V _ V"),
        "elision of the second vowel": Process("V -> ∅ / V _", "", "open"),
        "intervocalic voicing": Process("[-son -cont] -> [+voice] / V _ V"),
        "regressive voicing assimilation": Process(
            "[-son] -> [αvoice] / _ [-son αvoice]", "b d ɡ z", apply=_ANTICIPATES
        ),
        "final deaspiration": Process("[-son] -> [-spread gl] / _ #", "pʰ tʰ kʰ"),
        "velar palatalization": Process("{k, ɡ} -> {t͡ʃ, d͡ʒ} / _ V[+front]", "ɡ e"),
        "epenthesis in final clusters": Process("∅ -> i / C _ C #", "", "cluster"),
        "assibilation": Process("t -> s / _ i"),
        "glide formation": Process("{i, u} -> {j, w} / _ V", "", "open"),
        "backness harmony": Process(
            "V[-low] -> [αback βfront γround] / V[-low αback βfront γround] C₀ _",
            "e o",
            apply=_SPREADS,
        ),
        "glottal stop in hiatus": Process("∅ -> ʔ / V _ V", "", "open"),
        "final raising": Process("V[-low] -> [+high] / _ #", "e o", "open"),
        "degemination": Process("C₁ C₁ -> C₁"),
        "final cluster simplification": Process("C -> ∅ / C _ #", "", "cluster"),
        "closed syllable shortening": Process("V -> [-long] / _ C {C, #}", "iː aː uː"),
        "vowel nasalization": Process("V -> [+nasal] / _ [+nasal]", "", "open"),
        "spirantization of voiced stops": Process("{b, d, ɡ} -> {β, ð, ɣ} / V _ V", "b d ɡ"),
        "coda devoicing": Process("[-son] -> [-voice] / _ {C, #}", "b d ɡ z"),
        "flapping": Process("{t, d} -> ɾ / V _ V", "d"),
        "palatalization of s": Process("s -> ʃ / _ i"),
        "debuccalization": Process("s -> h / _ {C, #}"),
        "progressive devoicing": Process("[-son] -> [-voice] / [-voice] _", "b d ɡ z"),
        "final vowel shortening": Process("V -> [-long] / _ #", "iː aː uː", "open"),
        "epenthesis in medial clusters": Process("∅ -> a / C C _ C", "", "cluster"),
        "nasal deletion before fricatives": Process(
            "[+nasal] -> ∅ / _ [-son +cont]", "f", "prefix"
        ),
        "rhotacism": Process("s -> r / V _ V", "r"),
        "secondary palatalization": Process("C -> Cʲ / _ V[+front]", "e"),
        "final nasal deletion": Process("[+nasal] -> ∅ / _ #"),
        "height harmony": Process("V[-low] -> [+high] / _ C₀ V[+high]", "e o", apply=_ANTICIPATES),
        "sibilant harmony": Process("s -> ʃ / ʃ _", "ʃ", apply=_SPREADS, tier="[+strident]"),
        "l-vocalization": Process("l -> w / _ {C, #}"),
        "intervocalic h-deletion": Process("h -> ∅ / V _ V", "h"),
        "umlaut": Process("{u, o} -> {y, ø} / _ C₀ i", "e o"),
        "lengthening before voiced obstruents": Process(
            "V -> [+long] / _ [-son +voice]", "b d ɡ z", "open"
        ),
        "nasalization of stops": Process("{p, t, k} -> {m, n, ŋ} / _ [+nasal]"),
        "apocope": Process("V -> ∅ / V C _ #", "", "open"),
        "lateral assimilation": Process("n -> l / _ l", "", "prefix"),
        "postnasal hardening": Process("{l, v} -> {d, b} / [+nasal] _", "v d b", "prefix"),
        "glide insertion": Process("∅ -> j / V[+front] _ V", "e j", "open"),
        "liquid dissimilation": Process("l -> r / l _", "r", tier="[+cons +approx]"),
        "neutralization of final nasals": Process("[+nasal] -> ŋ / _ #"),
        "epenthesis before a final consonant": Process(
            "∅ -> ə / [-son] _ [-son] #", "", "consonant"
        ),
        "lowering beside uvulars": Process("{i, u} -> {e, o} / q _", "q"),
        "labialization": Process("[+dorsal -son] -> [+round] / _ V[+round]", "ɡ o"),
    }
)
"""The processes that an invented language can have, by name, such as "final devoicing"."""
