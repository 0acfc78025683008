"""The version of gepsc."""

__version__ = "0.3.0"
