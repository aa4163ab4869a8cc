"""Exact searches on small conflict graphs that are stored as bit sets."""
