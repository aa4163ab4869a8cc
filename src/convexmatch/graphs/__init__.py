"""The internal graph types, which add labels and constraints to the plain arrays."""
