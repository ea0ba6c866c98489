"""The summary of a site: its tests side by side, and the weak ones."""
