"""The reader of SynthDefs in sclang text.

It parses each one's function and works out which UGens that would make. It knows only numbers,
arrays, functions and UGens, so text has no way to reach anything else, and its steps are counted.
"""
