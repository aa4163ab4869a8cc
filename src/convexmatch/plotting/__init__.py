"""Draw graphs and results with Matplotlib."""
