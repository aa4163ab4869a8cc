"""Other libraries' graphs, one file a family."""
