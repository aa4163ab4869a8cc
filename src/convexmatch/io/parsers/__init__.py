"""Turn bytes into tables. A parser knows containers and delimiters, but no graphs."""
