"""The `convexmatch` command."""
