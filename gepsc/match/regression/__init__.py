"""Regression on analysed tracks: modulators for curves, and a model of a voice's partials."""
