"""`gepsc pack`: a log or a set becomes a folder with a set and its synths."""
