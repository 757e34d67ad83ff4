"""The notation of patterns, classes and syllables, which rules, claims and domains share."""
