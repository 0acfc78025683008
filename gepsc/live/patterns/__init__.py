"""Patterns and rhythms, and how their values become the controls of a note."""
