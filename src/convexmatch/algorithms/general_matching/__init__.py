"""The search for a maximum-weight induced matching in any graph."""
