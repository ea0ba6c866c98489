"""The host's end of the wire: finding a logger, talking to it, and fetching what was missed."""
