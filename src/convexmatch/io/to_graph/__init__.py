"""Build a graph, or a plan of pairs, from a table whose columns have their roles."""
