"""Kits: a drum loop becomes a few synths, and a set that plays the loop with them."""
