"""A rule grammar and its chart as plain data, which rule files and saved grammars share."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError
from ..rules.grammar import CHANGES, RuleGrammar
from ..sounds.charts import Chart
from ..sounds.features import feature_named, parse_values, write_values
from ..sounds.prosody import WordReader
from ..sounds.segments import nfc
from ..sounds.stress import IPA
from ..sounds.suprasegmentals import EXACT_LETTERS, IPA_LETTERS
from .charts import BUILT_IN, read_chart

MATCHES_NOTHING = "+,-"
"""No bundle asks for a contour."""
NO_FEATURES = "none"
"""In place of a bundle, for a segment that matches no feature."""


def word_from(data: Any) -> tuple[str, ...]:
    if not isinstance(data, list) or not all(isinstance(item, str) for item in data):
        raise InputError(f"expected a list of strings, not {str(data)[:60]}")
    return tuple(map(nfc, data))


def chart_data(chart: Chart) -> dict[str, Any]:
    return {
        "names": list(chart.features),
        "segments": {segment: " ".join(row) for segment, row in chart.rows.items()},
    }


def chart_from(data: Any) -> Chart:
    if data in BUILT_IN:
        return read_chart(data)
    names, rows = (
        data.get(key) if isinstance(data, dict) else None for key in ("names", "segments")
    )
    if not isinstance(rows, dict) or not all(isinstance(row, str) for row in rows.values()):
        raise InputError('a chart needs segments, each with its values in a row, such as "+ - 0"')
    return Chart(word_from(names), {segment: row.split() for segment, row in rows.items()})


def with_marks(chart: Chart | None, marks: Any) -> Chart | None:
    if marks is None:
        return chart
    if chart is None:
        raise InputError("marks need a chart; give features")
    if not isinstance(marks, dict) and marks not in BUILT_IN:
        raise InputError('marks must be "hayes" or a table, such as { "ː" = "+long" }')
    return chart.with_marks(marks if isinstance(marks, dict) else None)


def with_segments(chart: Chart | None, segments: Any) -> Chart | None:
    """Further rows, each given as a bundle. What it leaves out is 0."""
    if not segments:
        return chart
    if chart is None or not all(isinstance(bundle, str) for bundle in segments.values()):
        raise InputError('segments needs a chart, and bundles in quotes, as in A = "+syllabic"')
    rows = dict(chart.rows)
    for segment, bundle in segments.items():
        given = () if bundle == NO_FEATURES else parse_values(bundle)
        values = {feature_named(name, chart.features): value for name, value in given}
        missing = MATCHES_NOTHING if bundle == NO_FEATURES else "0"
        rows[segment] = tuple(values.get(feature, missing) for feature in chart.features)
    return Chart(chart.features, rows, marks=chart.marks_data())


def chart_of(keys: Mapping[str, Any]) -> Chart | None:
    """The chart of keys in which it is no file's name."""
    chart = None if keys.get("features") is None else chart_from(keys["features"])
    return with_segments(with_marks(chart, keys.get("marks")), keys.get("segments"))


def form_reader(phonology: RuleGrammar) -> WordReader:
    """Cuts the forms of a lexicon. Between spaces, any sound that the grammar takes stays whole."""
    scope = phonology.cascade.scope
    return WordReader(
        phonology.alphabet, vowel=scope.is_vowel, whole=None if "ˈ" in scope.signs else scope.admits
    )


def _chart_keys(chart: Chart | None) -> dict[str, Any]:
    if chart is None:
        return {"features": None}
    marks = chart.marks_data()
    if len(chart.segments) > 100 and (hayes := read_chart(BUILT_IN[0])).features == chart.features:
        usual = hayes.marks_data()
        if usual.keys() <= marks.keys() and hayes.rows.items() <= chart.rows.items():
            own = {name: body for name, body in marks.items() if usual.get(name) != body}
            more = {
                segment: NO_FEATURES
                if set(row) == {MATCHES_NOTHING}
                else write_values(
                    tuple(p for p in zip(chart.features, row, strict=True) if p[1] != "0")
                )
                for segment, row in chart.rows.items()
                if segment not in hayes
            }
            return {"features": BUILT_IN[0]} | {
                k: v for k, v in (("marks", own), ("segments", more)) if v
            }
    keys: dict[str, Any] = {"features": chart_data(chart)}
    if marks:
        borrowed = Chart(chart.features, {}).with_marks().marks_data() == marks
        keys["marks"] = BUILT_IN[0] if borrowed else marks
    return keys


def rules_data(grammar: RuleGrammar) -> dict[str, Any]:
    source = grammar.source
    data = {"rules": [group.data() for group in source.groups]}
    more = {
        "open": source.is_open and source.inventory is not None,
        "transparent": source.transparent,
        "changes": "exact" * source.exact,
        "syllables": source.shapes,
        "heavy": source.heavy,
        "groups": dict(source.feature_groups),
        "stress": source.stress != IPA and source.stress,
        "letters": EXACT_LETTERS * source.exact_letters,
    }
    return {
        **data,
        **_chart_keys(source.chart),
        **({} if source.inventory is None else {"inventory": list(source.inventory)}),
        "outputs": source.outputs,
        "classes": dict(source.classes),
        **{key: value for key, value in more.items() if value},
    }


def sound_options(data: Mapping[str, Any], chart: Chart | None) -> dict[str, Any]:
    """The keywords that say what the sounds of a grammar are, whatever its kind."""
    return {
        "features": chart,
        "classes": data.get("classes"),
        "transparent": data.get("transparent", ()),
        "feature_groups": data.get("groups"),
        "open": bool(data.get("open")),
        "stress": data.get("stress", IPA),
        "letters": data.get("letters", IPA_LETTERS),
        "syllables": data.get("syllables"),
        "heavy": data.get("heavy"),
    }


def rules_from(
    data: Mapping[str, Any],
    chart: Chart | None,
    *,
    strict: bool = False,
    file: str | None = None,
) -> RuleGrammar:
    """Rules that phonocert saved keep their meaning; only with `strict` is text with two readings
    refused."""
    return RuleGrammar(
        data.get("inventory"),
        data["rules"],
        outputs=data.get("outputs", ()),
        changes=data.get("changes", CHANGES[0]),
        **sound_options(data, chart),
        strict=strict,
        file=file,
    )
