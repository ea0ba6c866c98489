"""A table's holds, found from its load and named after the plan's stages."""
