"""The limits on patterns, which keep one from holding up the clock."""

MAX_CHORD = 16
MAX_PATTERN_ITEMS = 4096
MAX_NESTING = 16
MAX_FACTOR = 1024
"""The largest speed, weight or repeat in a pattern, and the most steps of a Euclidean rhythm."""
MAX_QUERY_STEPS = 4096
"""The work of finding a pattern's events in one span: about three steps for each."""
MAX_OFF = 2
"""The most bars by which the copy of `off` may be moved."""
MAX_BEATS = 4096.0
MAX_VALUE = 1e6
"""The largest end of a range of values."""
