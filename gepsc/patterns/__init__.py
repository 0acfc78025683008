"""Patterns: functions from a span of time to events, which need no server.

`pattern.py` has the one method, `query`, and `playhead.py` is how a player asks it.
"""

from gepsc.patterns import arpeggios, pitch_transforms, preview, transforms

# Importing them is what makes their words methods of every pattern.
__all__ = ["arpeggios", "pitch_transforms", "preview", "transforms"]
