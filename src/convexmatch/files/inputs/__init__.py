"""From a table to a graph: one file a format or kind, and choice.py to pick among them."""
