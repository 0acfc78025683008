"""Proposals: new layers, guessed from an analysis of what the mix still lacks."""
