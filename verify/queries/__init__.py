"""The questions that z3 answers: natural classes, feature sets and tiers."""
