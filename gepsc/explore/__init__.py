"""Searches with no target: filling a map of timbres, and drifting from one sound to the next."""
