"""One algorithm a file: validated arrays in, arrays out."""
