"""Certificates about a feature grammar that has a finite machine only on a domain."""

from phonocert.specs import Chart, FeatureGrammar, RuleGrammar, Transducer
from phonocert.verify import check_certificate, equivalent

CHART = Chart(["f", "g"], {"a": "++", "b": "+-", "c": "-+", "d": "--"})


def drifting(written):
    """Each feature drops its minus values, so the two drift apart on runs of b or of c."""
    part = Transducer([{"+": ([written], 0), "-": ([], 0)}], {0: []})
    return FeatureGrammar(CHART, {"f": "f", "g": "g"}, {"f": part, "g": part})


def test_the_certificate_is_checked_against_the_grammar_on_its_domain():
    target = RuleGrammar(CHART.segments, ["d -> ∅", "b c -> a"])
    certificate = equivalent(drifting("+"), target, domain="{a, d, b c}*").certificate()
    assert check_certificate(certificate, drifting("+"), target)
    rejected = check_certificate(certificate, drifting("-"), target)
    assert rejected.reason == "it is sound, but not about the first machine"
