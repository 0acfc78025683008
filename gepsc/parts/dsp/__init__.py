"""Signal processing that the fast models of several parts share."""
