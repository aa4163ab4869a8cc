"""Formats that have a specification, one file each. known.py picks among them."""
