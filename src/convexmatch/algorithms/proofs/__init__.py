"""Searches that record their steps, so that the standalone checker can repeat them."""
