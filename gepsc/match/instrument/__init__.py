"""The match of several recordings by one set of layers, whose numbers differ between zones."""
