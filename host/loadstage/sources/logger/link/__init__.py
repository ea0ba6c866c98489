"""The host's end of the cable: finding a logger, talking to it, and fetching what was missed."""
