"""From bytes to a table to a graph, and from results back to bytes."""
