"""The published learners that go from pairs of words to one deterministic transducer."""
