"""Exact searches for graphs so small that each edge can have its clashes as a set of bits."""
