"""Genomes, which develop into Graphs. `protocol` says what each offers; `registry` finds them."""
