"""From bytes to a table of typed cells. Nothing here knows of graphs."""
