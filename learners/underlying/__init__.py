"""Learners of underlying forms and a 2-ISL phonology, from morphemes paired with surface forms.

Inside, every word is in reading order, so a context is always the segment before.
"""
