"""The real-time scsynth, the supervisor's process that runs it, and what gepsc keeps on it."""
