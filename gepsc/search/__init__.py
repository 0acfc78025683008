"""Search loops, the workers that run them, and the folder that a run leaves."""
