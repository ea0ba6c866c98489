"""Where the readings of a live test come from. A session has a list of sources."""
