"""Finishing: a genome becomes a Synth, and a run gets its folder and its report."""
