"""Validate what a caller passes, and build the internal graph types from it."""
