"""A chart in which stress and high tone are two features."""

import functools

from .charts import Chart
from .features import present
from .marks import MAIN_STRESS, PLACE

STRESS_STYLES = IPA, ACUTE = "ipa", "acute"
"""How a rule file writes stress: with ˈ on a vowel, or with the marks that its chart has."""
_MAIN, _SECONDARY, _ACUTE = "ˈ" + PLACE, "ˌ" + PLACE, PLACE + "\u0301"


@functools.lru_cache(16)
def with_stress(chart: Chart) -> Chart:
    """Stress is then written ˈ or ˌ, and the acute is a tone. Marks of the user's own stay, and so
    does a chart without marks whose rows have stress."""
    own, stress = chart.marks_data(), present("stress", chart.features)
    if not own and stress and chart.having([(stress[0], "+")]):
        return chart
    usual = Chart(chart.features, {}).with_marks().marks_data()
    if any(own.get(name, usual[name]) != usual[name] for name in (_MAIN, _SECONDARY)):
        return chart
    vowels = "".join(f" / +{f}" for f in present("syllabic", chart.features))
    marks = {
        _MAIN: f"+stress +{MAIN_STRESS}{vowels}",
        _SECONDARY: f"+stress +secondary stress -{MAIN_STRESS}{vowels}",
    }
    if own.get(_ACUTE) == usual[_ACUTE]:
        marks[_ACUTE] = f"+high tone{vowels}"
    return Chart(chart.features, chart.rows, marks=own | marks)
