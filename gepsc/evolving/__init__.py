"""Evolving toward a target: the choice of a strategy, and a run from recordings to a folder."""
