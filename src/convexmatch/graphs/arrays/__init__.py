"""Graphs, answers and proofs as plain arrays, without labels."""
