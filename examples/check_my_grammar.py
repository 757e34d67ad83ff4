"""Check a pynini grammar and a foma grammar against a rule file."""

from pathlib import Path

import pynini

from phonocert.specs import load
from phonocert.verify import assert_equivalent, equivalent

here = Path(__file__).parent
rules = load(here / "devoicing.toml")

sigma = pynini.union(*rules.alphabet).closure()
voiceless = pynini.string_map([("b", "p"), ("d", "t"), ("g", "k"), ("z", "s")])
assert_equivalent(pynini.cdrewrite(voiceless, "", "[EOS]", sigma), rules)

# foma -e "regex b -> p, d -> t, g -> k || _ .#. ;" -e "write att devoicing.att" -s
verdict = equivalent(load(here / "devoicing.att"), rules)
print(verdict)
assert verdict.counterexample.input == ("z",)
