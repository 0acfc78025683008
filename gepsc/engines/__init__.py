"""Engines, which turn Graphs into audio. `registry` finds one, and `protocol` says what it does.

This file stays empty of imports: the embedded engine's process loads it at every start.
"""
