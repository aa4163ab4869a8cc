"""Tables of cells, and the conversion of cells to numbers, times and keys."""
