"""Searching: the one driver, what plugs into it, and the workers that do its tasks."""
