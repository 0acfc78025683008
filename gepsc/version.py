"""The version of gepsc."""

__version__ = "0.1.0"
