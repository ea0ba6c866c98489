"""A site: its folder of plans, and its schedule of elements."""
