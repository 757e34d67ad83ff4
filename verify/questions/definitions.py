"""What a claim's pattern was read with, as a certificate stores it."""

from collections.abc import Mapping
from typing import Any

from ...specs.errors import InputError, listing
from ...specs.files.charts import BUILT_IN, read_chart
from ...specs.files.rulekeys import chart_data, chart_from, with_marks, word_from
from ...specs.notation.terms import Term, terms_in
from ...specs.notation.wordpatterns import Vocabulary, WordPattern, scope_of
from ...specs.sounds.identity import twins
from ...specs.sounds.suprasegmentals import IPA_LETTERS, has_stress_or_tone
from ...specs.words import Word, show


def vocabulary_data(vocabulary: Vocabulary) -> dict[str, Any]:
    chart = vocabulary.chart
    return {
        "classes": {n: b if isinstance(b, str) else list(b) for n, b in vocabulary.classes.items()},
        "groups": {name: list(features) for name, features in vocabulary.groups.items()},
        "features": chart and chart_data(chart),
        "chart": chart and chart.origin.name,
        "marks": chart.marks_data() if chart and chart.marks else None,
        "transparent": list(vocabulary.transparent),
        "known": list(vocabulary.segments),
        "apart": sorted(vocabulary.apart),
        "open": vocabulary.is_open,
        "any_symbol": vocabulary.any_symbol,
        **({"syllables": list(vocabulary.shapes)} if vocabulary.shapes else {}),
        **({"heavy": vocabulary.heavy} if vocabulary.heavy else {}),
        **({} if vocabulary.exact_letters else {"letters": IPA_LETTERS}),
    }


def vocabulary_from(claim: Mapping[str, Any]) -> Vocabulary:
    if not isinstance(claim["pattern"], str):
        raise InputError("the pattern is no text")
    chart = with_marks(claim["features"] and chart_from(claim["features"]), claim["marks"])
    if claim.get("chart") in BUILT_IN and chart:
        named = read_chart(claim["chart"])
        values = ((s, f) for s in chart.segments for f in chart.all_features)
        if wrong := [s for s, f in values if chart.value(s, f) != named.value(s, f)]:
            raise InputError(
                f"its chart is called {named.name}, but has other values for {wrong[0]}"
            )
    segments = word_from(claim.get("known", claim["segments"]))
    groups = {name: word_from(features) for name, features in claim["groups"].items()}
    for feature in sum(groups.values(), ()):
        if not chart or feature not in chart.all_features:
            raise InputError(f"the chart has no feature {feature!r}")
    return Vocabulary(
        segments,
        frozenset(word_from(claim["apart"]) if "apart" in claim else twins(segments)),
        chart or None,
        {n: b if isinstance(b, str) else word_from(b) for n, b in claim["classes"].items()},
        groups,
        word_from(claim["transparent"]),
        bool(claim.get("open")),
        bool(claim.get("any_symbol")),
        word_from(claim["syllables"]) if "syllables" in claim else None,
        word_from([claim["heavy"]])[0] if "heavy" in claim else None,
        claim.get("letters") != IPA_LETTERS,
    )


def mismatch(stored: Vocabulary, own: Vocabulary, segments: Word) -> str | None:
    """What a certificate defines otherwise than a grammar does, as far as these segments show."""
    if stored.chart and own.chart:
        shared = [f for f in stored.chart.all_features if f in own.chart.all_features]
        if not set(stored.chart.features) <= set(shared):
            return "chart"
        for segment in {*segments, *stored.chart.segments}:
            both = (stored.chart, own.chart)
            if all(chart.describes(segment) for chart in both):
                if any(both[0].value(segment, f) != both[1].value(segment, f) for f in shared):
                    return f"chart's {segment!r}"
            elif segment in segments and both[0].describes(segment):
                return f"chart's {segment!r}"
    if (stored.shapes, stored.heavy) != (own.shapes, own.heavy):
        return "syllable"
    if stored.exact_letters != own.exact_letters and any(map(has_stress_or_tone, segments)):
        return "stressed or toned vowel"
    if not own.classes and not own.chart:  # The pattern is read again, and can use none of them.
        return None
    scopes, among = (scope_of(stored), scope_of(own)), frozenset(segments)
    for name in stored.classes if own.chart else stored.classes.keys() - {"C", "V"}:
        terms = [scope.classes.get(name, Term(0, name, ())) for scope in scopes]
        one, other = (s.matcher.matching(t, among, {}) for s, t in zip(scopes, terms, strict=True))
        if one != other:
            return f"class {name}"
    return "list of boundaries" if set(stored.transparent) != set(own.transparent) else None


def spelled_out(pattern: WordPattern, segments: Word) -> str:
    """What each part of a pattern stands for, where the text alone does not say."""
    parts = []
    starts = sorted({term.column for term in terms_in(pattern.terms)})
    for term, members in zip(terms_in(pattern.terms), pattern.extensions(segments), strict=True):
        if members != {term.name} and not term.whole:
            later = starts.index(term.column) + 1
            listed = listing([show((s,)) for s in sorted(members)], 1000)
            parts.append(f"{_text(pattern, term, starts[later:])} stands for {{{listed}}}")
    if pattern.syllables:
        parts.append(pattern.syllables.wording)
    if pattern.transparent:
        parts.append(f"it passes over {listing(sorted(pattern.transparent), 1000)}")
    return f", where {'; '.join(dict.fromkeys(parts))}" if parts else ""


def _text(pattern: WordPattern, term: Term, later: list[int]) -> str:
    text = pattern.text[term.column - 1 : later[0] - 1 if later else None]
    return text.rstrip(" #,{}()*₀") or text
