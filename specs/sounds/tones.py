"""What the IPA writes beside the sounds: tone letters and digits, steps of pitch, and the bars
between groups of words."""

import re

TONE = re.compile(
    "[⁰¹²³⁴⁵]+(?:ˀ[⁰¹²³⁴⁵]+)*|[˥˦˧˨˩]+(?:ˀ[˥˦˧˨˩]+)*"
    "|(?<=[^\\W\\d_])(?:[1-5]{1,2}ˀ[1-5]{1,2}|[1-5]{2,3})(?![0-9])"
)
"""A run that is one tone, where it stands in a word."""
STEPS = "ꜜꜛ↓↑↗↘"
"""Downstep and upstep, in both spellings, and the global rise and fall."""
BARS = frozenset("|‖")
_WHOLE = re.compile(f"(?:[⁰¹²³⁴⁵˥˦˧˨˩{STEPS}][ˀˤː\u0324\u0330]?)+|[1-9]|[1-5]{{1,2}}ˀ?[1-5]{{1,2}}")


def is_tone(segment: str) -> bool:
    """Whether a segment is a tone or a step of pitch, and no sound."""
    return _WHOLE.fullmatch(segment) is not None
