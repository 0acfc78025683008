"""Transcription: a recording becomes notes, synths, and a set that plays it with them."""
