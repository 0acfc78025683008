"""Breeding by ear: a session of generations, and its history."""
