"""The search for a minimum strong edge colouring of any graph."""
