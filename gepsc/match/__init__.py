"""The search of the match recipe: layers sprout, compete and learn."""
