"""Decoding: from a file or an array to the samples that a search aims at."""
