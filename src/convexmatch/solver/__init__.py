"""Decompose a graph, run an algorithm on each part, have the answer checked, and return it."""
