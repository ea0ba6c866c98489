"""Capacities and limits, read from the curve of first loading."""
