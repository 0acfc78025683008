"""Sharing synths through a gepsc server: the client, and the population that a server keeps."""

from gepsc.archive.exchange.background_sync import Exchange, Status, connect

__all__ = ["Exchange", "Status", "connect"]
