"""Graphs that are not convex: circles, triads, and any other."""
