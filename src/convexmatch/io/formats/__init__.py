"""Readers for the formats that have a specification. They do not guess."""
