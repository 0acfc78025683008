"""Offspring: mutants and crosses that are worth hearing, for all breeding by ear."""
