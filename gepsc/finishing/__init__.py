"""Finishing: a genome becomes a Synth, with its level, its macros and its report."""
