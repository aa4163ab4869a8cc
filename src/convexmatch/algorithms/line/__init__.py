"""Convex graphs: matchings, chain covers and rounds."""
