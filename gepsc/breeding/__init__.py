"""Breeding by ear: offspring that are worth hearing, and the history of a session."""
